/**
 * Writes a folder that checks the CUDA kernels on a machine with only nvcc. Its script and its C++
 * program are resources here.
 */
@NullMarked
package nerfvio.lab.gpukit;

import org.jspecify.annotations.NullMarked;
