/** What {@code nerfvio bench} measures: speed, latency, endurance and honesty. */
@NullMarked
package nerfvio.lab.benchmark;

import org.jspecify.annotations.NullMarked;
