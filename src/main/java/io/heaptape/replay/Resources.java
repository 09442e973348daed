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
        /** Maps that worked when they were recorded and not in this run, whose unmaps are skipped. */
        long failedMaps;

        private Resource(long id, Subject.@Nullable Held memory, long offset, long size) {
            this.id = id;
            this.memory = memory;
            this.offset = offset;
            this.size = size;
        }
    }

    private static final int MAX_LIVE = 1 << 21;

    private final LongObjectHashMap<Resource> byId = new LongObjectHashMap<>();

    @Nullable
    Resource get(long id) {
        return byId.get(id);
    }

    void add(long id, Subject.@Nullable Held memory, long offset, long size) {
        if (byId.size() == MAX_LIVE) {
            throw new BadEventException("more than " + MAX_LIVE + " allocations and aliases are live at once");
        }
        if (byId.put(id, new Resource(id, memory, offset, size)) != null) {
            throw new BadEventException("id " + id + " is allocated again while it is live");
        }
        if (memory != null) {
            memory.users++;
        }
    }

    @Nullable
    Resource remove(long id) {
        Resource resource = byId.remove(id);
        if (resource != null && resource.memory != null) {
            resource.memory.users--;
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
