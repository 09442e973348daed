package io.heaptape.allocator.vma;

import static org.lwjgl.system.MemoryUtil.memGetAddress;
import static org.lwjgl.system.MemoryUtil.memGetLong;
import static org.lwjgl.system.libffi.LibFFI.ffi_type_sint32;
import static org.lwjgl.system.libffi.LibFFI.ffi_type_uint64;

import java.lang.invoke.MethodHandles;
import org.lwjgl.system.APIUtil;
import org.lwjgl.system.Callback;
import org.lwjgl.system.CallbackI;

/**
 * A Vulkan function written in Java. One shape serves for all that VMA calls: none has more than six arguments, all of
 * them integers or pointers, and on every 64-bit ABI a callee may ignore those it was not given, as a caller may the
 * result. A 32-bit argument must be cast, since its upper half is undefined.
 */
@FunctionalInterface
public interface Upcall extends CallbackI {
    Callback.Descriptor DESCRIPTOR = new Callback.Descriptor(
            Upcall.class,
            MethodHandles.lookup(),
            APIUtil.apiCreateCIF(
                    ffi_type_sint32,
                    ffi_type_uint64,
                    ffi_type_uint64,
                    ffi_type_uint64,
                    ffi_type_uint64,
                    ffi_type_uint64,
                    ffi_type_uint64));

    int invoke(long a, long b, long c, long d, long e, long f);

    @Override
    default Callback.Descriptor getDescriptor() {
        return DESCRIPTOR;
    }

    @Override
    default void callback(long result, long args) {
        APIUtil.apiClosureRet(
                result, invoke(arg(args, 0), arg(args, 1), arg(args, 2), arg(args, 3), arg(args, 4), arg(args, 5)));
    }

    private static long arg(long args, int index) {
        return memGetLong(memGetAddress(args + (long) index * POINTER_SIZE));
    }
}
