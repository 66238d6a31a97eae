/** The tags that a map records: how a survey's views give them, and their section of the file. */
@NullMarked
package nerfvio.models.tag;

import org.jspecify.annotations.NullMarked;
