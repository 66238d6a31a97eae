/** CUDA versions of the field, the networks and SSIM. Their .cu files are resources here. */
@NullMarked
package nerfvio.kernels.cuda;

import org.jspecify.annotations.NullMarked;
