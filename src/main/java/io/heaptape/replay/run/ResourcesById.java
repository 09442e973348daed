package io.heaptape.replay.run;

import com.carrotsearch.hppc.LongObjectHashMap;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Resources by id. Traces nearly always count their ids up, so most are found at their id's place in an array. One that
 * is still live when its place is needed again moves to a hash map.
 */
final class ResourcesById {
    private final LongObjectHashMap<Resource> displaced = new LongObjectHashMap<>();
    private @Nullable Resource[] places = new Resource[64];
    private long highest = Long.MIN_VALUE;
    private int size;

    int size() {
        return size;
    }

    private int placeOf(long id) {
        return (int) id & (places.length - 1);
    }

    @Nullable
    Resource get(long id) {
        if (id > highest) {
            return null;
        }
        Resource found = places[placeOf(id)];
        return found != null && found.id() == id ? found : displaced.get(id);
    }

    /** Adds a resource whose id is not here. */
    void add(Resource resource) {
        highest = Math.max(highest, resource.id());
        if (++size > places.length / 4) {
            @Nullable Resource[] old = places;
            places = new Resource[2 * old.length];
            Stream.of(old).filter(Objects::nonNull).forEach(this::put);
        }
        put(resource);
    }

    private void put(Resource resource) {
        int place = placeOf(resource.id());
        Resource older = places[place];
        places[place] = resource;
        if (older != null) {
            displaced.put(older.id(), older);
        }
    }

    @Nullable
    Resource remove(long id) {
        Resource found = places[placeOf(id)];
        if (found != null && found.id() == id) {
            places[placeOf(id)] = null;
        } else {
            found = displaced.remove(id);
        }
        size -= found == null ? 0 : 1;
        return found;
    }

    /** All, in no order. */
    Stream<Resource> stream() {
        return Stream.concat(
                Stream.of(places).filter(Objects::nonNull),
                Stream.of(displaced.values().toArray(Resource.class)));
    }
}
