/** The laboratory's commands, which join the firmware's command line as a plug-in. */
@NullMarked
package nerfvio.lab.cli;

import org.jspecify.annotations.NullMarked;
