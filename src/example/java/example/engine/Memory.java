package example.engine;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkImageCreateInfo;

/** Where the engine gets its buffers and images. */
interface Memory extends AutoCloseable {
    /** Who touches a buffer's bytes. */
    enum Access {
        GPU_ONLY,
        UPLOAD,
        READ_BACK
    }

    /** A buffer or image, and the handle of its memory. */
    record Resource(long handle, boolean image, long memory) {}

    Resource buffer(VkBufferCreateInfo info, Access access, String name);

    Resource image(VkImageCreateInfo info, String name);

    /** Maps a buffer while the host reads or writes it. */
    void access(Resource buffer, int size, Consumer<ByteBuffer> host);

    void destroy(Resource resource);

    /** Ends a frame, and says whether Vulkan or VMA got to hear of it. */
    boolean endFrame(int frame);

    @Override
    void close();
}
