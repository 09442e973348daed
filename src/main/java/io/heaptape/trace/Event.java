package io.heaptape.trace;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.config.RequestJson;
import io.heaptape.device.DeviceException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One entry of a trace. Its {@link #op} tells which record it is. */
public sealed interface Event {
    /** The size of a range that runs to the end of its allocation. */
    long TO_END = 0;

    /** The most characters in a name or other text. */
    int MAX_TEXT = RequestJson.MAX_TEXT;

    Op op();

    /** Whether it is a call that the device refused, though it broke no rule. */
    default boolean isRefusal() {
        int result =
                this instanceof BlockAllocate block ? block.result : this instanceof BlockCall call ? call.result : 0;
        return result != 0 && result != DeviceException.VALIDATION_FAILED;
    }

    /** An event that has a request. */
    sealed interface Asking extends Event {
        Request request();
    }

    /** The choice of a memory type, which is -1 if there was none or it is not known. */
    record Select(Request request, int type) implements Asking {
        @Override
        public Op op() {
            return Op.SELECT;
        }
    }

    /** A request, with its outcome if that is known. */
    record Allocate(long id, Request request, @Nullable Outcome outcome) implements Asking {
        @Override
        public Op op() {
            return Op.ALLOCATE;
        }
    }

    /** A resource bound at an offset inside the live resource {@code of}. */
    record Alias(long id, long of, long offset, Request request) implements Asking {
        @Override
        public Op op() {
            return Op.ALIAS;
        }
    }

    /** A map, flush or invalidate of a range of an allocation. Only a map can have failed. */
    record Access(Op op, long id, long offset, long size, boolean failed) implements Event {}

    /** An unmap or destroy of an allocation. */
    record Drop(Op op, long id) implements Event {}

    /** A release of every route if the route is empty, or else of one route and the ids that were live on it. */
    record Release(String route, List<Long> ids) implements Event {
        @Override
        public Op op() {
            return Op.RELEASE;
        }
    }

    /** The end of a frame. */
    record Frame() implements Event {
        @Override
        public Op op() {
            return Op.FRAME;
        }
    }

    /** A mark and its name, or a gap and what was left out there. */
    record Note(Op op, String text) implements Event {}

    /** A name given to an allocation after it was made. */
    record Name(long id, String name) implements Event {
        @Override
        public Op op() {
            return Op.NAME;
        }
    }

    /** A {@code vkAllocateMemory} and its {@code VkResult}. */
    record BlockAllocate(long block, int type, long size, int result) implements Event {
        @Override
        public Op op() {
            return Op.BLOCK_ALLOCATE;
        }
    }

    /** A free, map or unmap of a block. Only a map can have a {@code VkResult} other than 0. */
    record BlockCall(Op op, long block, int result) implements Event {}

    /** A flush or invalidate of a range of a block. */
    record BlockSync(Op op, long block, long offset, long size) implements Event {}

    /** The creation of one of VMA's custom pools. */
    record PoolCreate(CustomPools.Pool pool) implements Event {
        @Override
        public Op op() {
            return Op.POOL_CREATE;
        }
    }

    /** The end of one of VMA's custom pools. */
    record PoolDestroy(long pool) implements Event {
        @Override
        public Op op() {
            return Op.POOL_DESTROY;
        }
    }

    /** The resource of an id was bound in a block that is dedicated to another. */
    record Misbind(long id) implements Event {
        @Override
        public Op op() {
            return Op.MISBIND;
        }
    }
}
