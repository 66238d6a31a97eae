/** The table of the product's threads, and the bounded queue that joins two threads. */
@NullMarked
package nerfvio.drivers.threads;

import org.jspecify.annotations.NullMarked;
