/** Tolerant readers of text, tables, YAML, JSON, images and poses, and atomic file writing. */
@NullMarked
package nerfvio.drivers.files;

import org.jspecify.annotations.NullMarked;
