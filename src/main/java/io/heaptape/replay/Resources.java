package io.heaptape.replay;

import com.carrotsearch.hppc.LongObjectHashMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The engine's live resources, by their ids in the trace. */
final class Resources {
    /** An allocation or an alias. */
    static final class Resource {
        final long id;
        /** Null if the allocation failed in this run, so that its later events are skipped. */
        final Subject.@Nullable Held memory;

        final long offset;
        final long size;
        long maps;
        /** Of an allocation that failed in this run, what it would have taken. */
        private @Nullable Missing missing;
        /** Maps that worked when they were recorded and not in this run, whose unmaps are skipped. */
        long failedMaps;

        private Resource(long id, Subject.@Nullable Held memory, long offset, long size) {
            this.id = id;
            this.memory = memory;
            this.offset = offset;
            this.size = size;
        }
    }

    /** The bytes of a failed allocation, and how many resources would be keeping them live. */
    private static final class Missing {
        final long bytes;
        int users;

        Missing(long bytes) {
            this.bytes = bytes;
        }
    }

    private static final int MAX_LIVE = 1 << 21;

    private final LongObjectHashMap<Resource> byId = new LongObjectHashMap<>();

    private long needed;
    private long floor;

    /** The most bytes that would have been live, had every allocation succeeded. */
    long floor() {
        return floor;
    }

    @Nullable
    Resource get(long id) {
        return byId.get(id);
    }

    /** Adds an allocation, which has so many bytes in the trace, and takes so many on this device. */
    void add(long id, Subject.@Nullable Held memory, long size, long bytes) {
        put(new Resource(id, memory, 0, size), memory == null ? new Missing(bytes) : null);
        needed += bytes;
        floor = needed < 0 ? Long.MAX_VALUE : Math.max(floor, needed);
    }

    /** Adds an alias of a resource, or of one that is not live. */
    void addAlias(long id, @Nullable Resource of, long offset, long size) {
        put(
                new Resource(id, of == null ? null : of.memory, of == null ? 0 : of.offset + offset, size),
                of == null ? null : of.missing);
    }

    private void put(Resource resource, @Nullable Missing missing) {
        if (byId.size() == MAX_LIVE) {
            throw new BadEventException("more than " + MAX_LIVE + " allocations and aliases are live at once");
        }
        if (byId.put(resource.id, resource) != null) {
            throw new BadEventException("id " + resource.id + " is allocated again while it is live");
        }
        resource.missing = missing;
        if (resource.memory != null) {
            resource.memory.users++;
        } else if (missing != null) {
            missing.users++;
        }
    }

    @Nullable
    Resource remove(long id) {
        Resource resource = byId.remove(id);
        if (resource != null && resource.memory != null && --resource.memory.users == 0) {
            needed -= resource.memory.live().request().size();
        } else if (resource != null && resource.missing != null && --resource.missing.users == 0) {
            needed -= resource.missing.bytes;
        }
        return resource;
    }

    /** Every live resource, by id. */
    List<Resource> all() {
        List<Resource> all = new ArrayList<>(byId.size());
        for (var entry : byId) {
            all.add(entry.value);
        }
        all.sort(Comparator.comparingLong(resource -> resource.id));
        return all;
    }

    /** Removes resources, and returns the allocations that they were the last to use, oldest first. */
    List<Subject.Held> removeAll(List<Resource> resources) {
        List<Subject.Held> freed = new ArrayList<>();
        for (Resource resource : resources) {
            remove(resource.id);
            if (resource.memory != null && resource.memory.users == 0) {
                freed.add(resource.memory);
            }
        }
        freed.sort(Comparator.comparingLong(held -> held.live().born()));
        return freed;
    }
}
