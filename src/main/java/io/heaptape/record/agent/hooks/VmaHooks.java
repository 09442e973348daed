package io.heaptape.record.agent.hooks;

import io.heaptape.allocator.base.CustomPools;
import io.heaptape.record.agent.Hook;
import io.heaptape.record.agent.Sessions;
import io.heaptape.record.agent.VmaState;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import io.heaptape.trace.Op;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.util.vma.VmaDefragmentationMove;
import org.lwjgl.util.vma.VmaDefragmentationPassMoveInfo;
import org.lwjgl.util.vma.VmaPoolCreateInfo;
import org.lwjgl.vulkan.VK10;

/** Follows an engine's calls to VMA. */
public final class VmaHooks implements Hook {
    private final Sessions sessions;
    private final Map<Long, WatchedAllocator> allocators = new ConcurrentHashMap<>();

    /** Nearly every engine has one allocator. */
    private volatile @Nullable WatchedAllocator newest;

    public VmaHooks(Sessions sessions) {
        this.sessions = sessions;
    }

    @Override
    public @Nullable After before(String method, Object[] arguments) {
        Args args = new Args(arguments);
        if (method.equals("vmaCreateAllocator")) {
            return create(args);
        }
        WatchedAllocator likely = newest;
        long handle = args.number(0);
        WatchedAllocator allocator = likely != null && likely.handle() == handle ? likely : allocators.get(handle);
        if (allocator == null) {
            return null;
        }
        After after = allocator.requests().before(method, args);
        return after != null ? after : use(method, args, allocator);
    }

    private After create(Args args) {
        VmaAllocatorCreateInfo info = args.get(0, VmaAllocatorCreateInfo.class);
        BlockCallbacks callbacks = new BlockCallbacks(info, sessions, allocators);
        return result -> {
            callbacks.restore(info);
            if (result == 0) {
                WatchedAllocator allocator = WatchedAllocator.of(args.out(1), info, callbacks, sessions);
                allocators.put(allocator.handle(), allocator);
                newest = allocator;
            } else {
                callbacks.free();
            }
        };
    }

    private @Nullable After use(String method, Args args, WatchedAllocator allocator) {
        VmaState state = allocator.state();
        switch (method) {
            case "vmaDestroyBuffer" -> state.destroying(new ResourceKey(args.number(1), false), args.number(2));
            case "vmaDestroyImage" -> state.destroying(new ResourceKey(args.number(1), true), args.number(2));
            case "vmaFreeMemory" -> state.freeing(args.number(1));
            case "vmaFreeMemoryPages" -> {
                PointerBuffer pages = args.get(1, PointerBuffer.class);
                // VMA frees them from the last to the first.
                for (int i = pages.limit() - 1; i >= pages.position(); i--) {
                    state.freeing(pages.get(i));
                }
            }
            case "vmaMapMemory" -> {
                return result -> state.mapped(args.number(1), result == 0);
            }
            case "vmaUnmapMemory" -> state.unmapping(args.number(1));
            case "vmaFlushAllocation" -> state.synced(args.number(1), Op.FLUSH, args.number(2), args.number(3));
            case "vmaInvalidateAllocation" ->
                state.synced(args.number(1), Op.INVALIDATE, args.number(2), args.number(3));
            case "vmaFlushAllocations" -> syncAll(args, state, Op.FLUSH);
            case "vmaInvalidateAllocations" -> syncAll(args, state, Op.INVALIDATE);
            case "vmaCopyMemoryToAllocation" -> {
                return copy(
                        state,
                        args.number(2),
                        Op.FLUSH,
                        args.number(3),
                        args.get(1, ByteBuffer.class).remaining());
            }
            case "vmaCopyAllocationToMemory" -> {
                return copy(
                        state,
                        args.number(1),
                        Op.INVALIDATE,
                        args.number(2),
                        args.get(3, ByteBuffer.class).remaining());
            }
            case "vmaSetAllocationName" -> {
                return result -> state.named(args.number(1), allocator.nameOf(args.number(1)));
            }
            case "vmaSetCurrentFrameIndex" -> state.frameIndex((int) args.number(1));
            case "vmaCreatePool" -> {
                VmaPoolCreateInfo info = args.get(1, VmaPoolCreateInfo.class);
                CustomPools.Pool pool = state.poolCreating(id -> new CustomPools.Pool(
                        id,
                        info.memoryTypeIndex(),
                        info.flags(),
                        info.blockSize(),
                        info.minBlockCount(),
                        Math.max(0, info.maxBlockCount())));
                return result -> state.poolCreated(
                        new VmaState.OpenPool(pool, ResourceRequirements.alignment(info.minAllocationAlignment())),
                        result == 0 ? args.out(2) : 0);
            }
            case "vmaDestroyPool" -> state.poolDestroying(args.number(1));
            case "vmaEndDefragmentationPass" -> {
                return defragment(args.get(2, VmaDefragmentationPassMoveInfo.class), allocator);
            }
            case "vmaDestroyAllocator" -> {
                newest = null;
                return result -> {
                    allocators.remove(args.number(0), allocator);
                    state.destroyed();
                    allocator.callbacks().free();
                };
            }
            default -> {}
        }
        return null;
    }

    private static void syncAll(Args args, VmaState state, Op op) {
        PointerBuffer handles = args.get(1, PointerBuffer.class);
        for (int i = 0; i < handles.remaining(); i++) {
            state.synced(
                    handles.get(handles.position() + i),
                    op,
                    element(args, 2, i, 0),
                    element(args, 3, i, VK10.VK_WHOLE_SIZE));
        }
    }

    private static long element(Args args, int index, int i, long absent) {
        return args.isNull(index)
                ? absent
                : args.get(index, LongBuffer.class)
                        .get(args.get(index, LongBuffer.class).position() + i);
    }

    /** VMA maps, copies, flushes or invalidates, and unmaps. */
    private static @Nullable After copy(VmaState state, long allocation, Op op, long offset, long size) {
        return size == 0
                ? null
                : result -> {
                    state.mapped(allocation, result == 0);
                    if (result == 0) {
                        state.synced(allocation, op, offset, size);
                        state.unmapping(allocation);
                    }
                };
    }

    private static After defragment(VmaDefragmentationPassMoveInfo pass, WatchedAllocator allocator) {
        Map<Long, Consumer<VmaState.Place>> moved = new LinkedHashMap<>();
        long moves = MemoryUtil.memGetAddress(pass.address() + VmaDefragmentationPassMoveInfo.PMOVES);
        for (int i = 0; i < pass.moveCount(); i++) {
            VmaDefragmentationMove move =
                    VmaDefragmentationMove.create(moves + (long) i * VmaDefragmentationMove.SIZEOF);
            if (move.operation() == Vma.VMA_DEFRAGMENTATION_MOVE_OPERATION_COPY) {
                moved.put(move.srcAllocation(), allocator.state().moving(move.srcAllocation()));
            } else if (move.operation() == Vma.VMA_DEFRAGMENTATION_MOVE_OPERATION_DESTROY) {
                allocator.state().freeing(move.srcAllocation());
            }
        }
        return result -> moved.forEach((allocation, arrived) -> arrived.accept(allocator.placeOf(allocation)));
    }
}
