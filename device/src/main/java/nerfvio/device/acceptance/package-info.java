/**
 * {@code doctor --acceptance}: a guided test of a new board and its camera, which ends in one file
 * that the owner can send on.
 */
@NullMarked
package nerfvio.device.acceptance;

import org.jspecify.annotations.NullMarked;
