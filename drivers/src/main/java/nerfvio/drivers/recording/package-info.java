/** Opens an input of any format as a replay, a survey or a list of single images. */
@NullMarked
package nerfvio.drivers.recording;

import org.jspecify.annotations.NullMarked;
