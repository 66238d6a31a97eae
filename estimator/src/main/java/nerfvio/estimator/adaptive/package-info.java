/** What Adaptive VIO asks of its networks, and the lessons that its optimised states give them. */
@NullMarked
package nerfvio.estimator.adaptive;

import org.jspecify.annotations.NullMarked;
