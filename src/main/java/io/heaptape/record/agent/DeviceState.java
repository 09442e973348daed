package io.heaptape.record.agent;

import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;
import io.heaptape.record.raw.Bindings;
import io.heaptape.record.raw.IntentRule;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The resources and memory of one {@code VkDevice}. */
public final class DeviceState {
    /** A buffer or image. The two may have equal handles. */
    public record Key(long handle, boolean image) {}

    /** What is known of a resource, and what it has been bound to. */
    static final class Resource {
        Request created;
        Bindings.@Nullable Bound bound;
        /** The VMA allocation that this is the resource of, or an alias in. */
        VmaState.@Nullable Use use;

        Resource(Request created) {
            this.created = created;
        }
    }

    private final Session session;
    private final Bindings bindings;
    private final Map<Key, Resource> resources = new HashMap<>();
    /** The handles of the memory that VMA's allocators hold. */
    final Set<Long> vmaMemory = new HashSet<>();

    /** The VMA allocators that are not yet destroyed. */
    final Set<VmaState> allocators = new LinkedHashSet<>();

    DeviceState(Session session) {
        this.session = session;
        // An event cannot wait to see whether its memory will be mapped, so any that can be is taken to be.
        this.bindings = new Bindings(
                event -> session.log(IntentRule.apply(event, session.profile(), id -> true)),
                session::profile,
                session.ids,
                id -> {});
    }

    public Session session() {
        return session;
    }

    boolean anyLive() {
        return bindings.anyLive() || allocators.stream().anyMatch(VmaState::anyLive);
    }

    /** What is live now has leaked. */
    void destroyed() {
        session.leaked.addAll(bindings.abandon(any -> true));
        List.copyOf(allocators).forEach(VmaState::destroyed);
    }

    /** Notes a {@code vkAllocateMemory}. The resource that it is for is known by more than its handle, which can come again. */
    public void allocated(long memory, int type, long size, @Nullable Key dedicatedTo, boolean imported, int result) {
        synchronized (session) {
            bindings.allocate(
                    memory,
                    type,
                    size,
                    new Bindings.Origin(dedicatedTo == null ? null : resource(dedicatedTo), imported),
                    result);
        }
    }

    /** Acts on the engine's own memory. */
    public void memory(Consumer<Bindings> action) {
        synchronized (session) {
            action.accept(bindings);
        }
    }

    Resource resource(Key key) {
        return resources.computeIfAbsent(
                key,
                unused -> new Resource(Request.builder(1)
                        .kind(key.image ? Kind.UNKNOWN : Kind.BUFFER)
                        .build()));
    }

    /** Notes a new resource, given as a request of size 1. */
    public void created(Key key, Request created) {
        synchronized (session) {
            resources.put(key, new Resource(created));
        }
    }

    /** A resource as it was created, or what its handle alone tells. */
    public Request describe(Key key) {
        synchronized (session) {
            return resource(key).created;
        }
    }

    /** Notes a bind that did not go through VMA. One into VMA's memory is of an allocation that is recorded already. */
    public void bound(Key key, Request request, long memory, long offset) {
        synchronized (session) {
            if (bindings.knows(memory)) {
                resource(key).bound = bindings.bind(resource(key), request, memory, offset);
            } else if (!vmaMemory.contains(memory)) {
                session.gap(Bindings.UNKNOWN_MEMORY);
            }
        }
    }

    public void named(Key key, String name) {
        synchronized (session) {
            Resource resource = resources.get(key);
            if (resource == null) {
                return;
            }
            resource.created = resource.created.toBuilder().name(name).build();
            if (resource.bound != null) {
                bindings.name(resource.bound, name);
            } else if (resource.use != null) {
                resource.use.name(name);
            }
        }
    }

    /** Notes that a resource is about to be destroyed. */
    public void destroying(Key key) {
        synchronized (session) {
            Resource resource = resources.remove(key);
            if (resource != null && resource.bound != null) {
                bindings.destroy(resource.bound);
            } else if (resource != null && resource.use != null) {
                resource.use.end();
            }
        }
    }
}
