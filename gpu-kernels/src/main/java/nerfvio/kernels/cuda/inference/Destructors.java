package nerfvio.kernels.cuda.inference;

import com.sun.jna.Function;
import com.sun.jna.Native;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.tensorrt.nvonnxparser.IParser;

/**
 * Calls C++'s {@code delete}, which is how TensorRT 10 objects are freed. The JavaCPP preset maps
 * no destructor, and its {@code close} and {@code deallocate} do nothing to an object from a
 * factory. In Linux's C++ ABI a virtual destructor has two slots in the virtual table, and the
 * second also frees the memory.
 */
final class Destructors {
  /** INoCopy, the base of all classes but IParser, has only its destructor in the virtual table. */
  private static final int NO_COPY_SLOT = 1;

  /** Eight virtual functions precede IParser's destructor; the last is clearErrors. */
  private static final int PARSER_SLOT = 9;

  private Destructors() {}

  static void delete(Pointer object) {
    int slot = object instanceof IParser ? PARSER_SLOT : NO_COPY_SLOT;
    var self = new com.sun.jna.Pointer(object.address());
    object.setNull();
    Function.getFunction(self.getPointer(0).getPointer((long) slot * Native.POINTER_SIZE))
        .invokeVoid(new Object[] {self});
  }
}
