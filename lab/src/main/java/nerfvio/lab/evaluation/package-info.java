/** Compares a run with the ground truth, as a table, as JSON and as charts in a report. */
@NullMarked
package nerfvio.lab.evaluation;

import org.jspecify.annotations.NullMarked;
