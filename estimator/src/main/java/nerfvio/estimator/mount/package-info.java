/** The box's mount on a robot: learned from the wheels and the floor, and watched for knocks. */
@NullMarked
package nerfvio.estimator.mount;

import org.jspecify.annotations.NullMarked;
