/**
 * Watches a run: publishes its status, and pings systemd's watchdog only while every stage works.
 */
@NullMarked
package nerfvio.device.supervision;

import org.jspecify.annotations.NullMarked;
