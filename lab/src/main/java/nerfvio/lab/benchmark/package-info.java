/** The measurements of {@code nerfvio bench}: speed, latency, endurance and consistency. */
@NullMarked
package nerfvio.lab.benchmark;

import org.jspecify.annotations.NullMarked;
