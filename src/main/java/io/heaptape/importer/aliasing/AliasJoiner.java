package io.heaptape.importer.aliasing;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Restates events so that each group is one allocation, made at its first bind, and its other resources are aliases. */
final class AliasJoiner {
    private static final int NAMED = 5;
    private static final int WARNINGS = 20;

    /** A group's allocation, while any resource in it lives. */
    private static final class Shared {
        final AliasGroups.Group group;
        final long id;
        final long block;
        /** The offsets in the block of the resources that are live, oldest first. */
        final Map<Long, Long> offsets = new LinkedHashMap<>();
        /** The names of its first few resources. */
        final Map<Long, String> names = new LinkedHashMap<>();

        long resources;

        Shared(AliasGroups.Group group, long id, long block) {
            this.group = group;
            this.id = id;
            this.block = block;
        }

        /** Whether no resource takes all of it, so that the allocation is one of our own. */
        boolean isPartial() {
            return group.cover() < 0;
        }
    }

    private final AliasGroups groups;
    private final long page;
    private final Consumer<Event> out;
    private final RawBinds binds = new RawBinds();
    private final Map<Long, Shared> byGroup = new LinkedHashMap<>();
    private final Map<Long, Shared> byId = new HashMap<>();
    private long lastId;
    private long partial;

    AliasJoiner(AliasGroups groups, @Nullable DeviceProfile device, long highestId, Consumer<Event> out) {
        this.groups = groups;
        this.page = device == null
                ? 1
                : Math.max(
                        device.limits().bufferImageGranularity(),
                        device.limits().nonCoherentAtomSize());
        this.lastId = highestId;
        this.out = out;
    }

    void take(Event event) {
        RawBinds.Bind bind = binds.started(event);
        binds.ended(event);
        AliasGroups.Group group = bind == null ? null : groups.of(bind);
        if (bind != null && group != null) {
            bind(bind, byGroup.computeIfAbsent(group.number(), unused -> allocate(group, bind)));
            return;
        }
        out.accept(event);
        if (event instanceof Event.Alias alias && byId.containsKey(alias.of())) {
            Shared shared = byId.get(alias.of());
            enter(shared, alias.id(), shared.offsets.getOrDefault(alias.of(), 0L) + alias.offset(), alias.request());
        } else if (event instanceof Event.Name name && byId.containsKey(name.id())) {
            byId.get(name.id()).names.replace(name.id(), name.name());
        } else if (event instanceof Event.Drop drop && drop.op() == Op.DESTROY) {
            leave(drop.id());
        }
    }

    private Shared allocate(AliasGroups.Group group, RawBinds.Bind first) {
        Shared shared = new Shared(group, group.cover() < 0 ? ++lastId : group.coverId(), first.place.block());
        long offset = group.offset();
        long size = group.request().size();
        Request.Builder request = group.request().toBuilder();
        if (offset != 0) {
            request.alignment(Math.min(group.request().alignment(), Long.lowestOneBit(offset)));
        }
        if (shared.isPartial()) {
            request.kind(Kind.UNKNOWN).usage(0).createInfo(null);
        } else if ((offset | size) % page != 0) {
            // The range starts earlier in time than its resource did, when another kind may have been using one of its
            // pages.
            request.kind(Kind.UNKNOWN);
        }
        out.accept(new Event.Allocate(
                shared.id, request.build(), new Outcome.Placed(shared.block, offset, first.place.type(), size)));
        shared.offsets.put(shared.id, offset);
        return shared;
    }

    private void bind(RawBinds.Bind bind, Shared shared) {
        if (bind.number != shared.group.cover()) {
            Map.Entry<Long, Long> of = shared.offsets.entrySet().iterator().next();
            out.accept(new Event.Alias(
                    bind.event.id(), of.getKey(), bind.place.offset() - of.getValue(), bind.event.request()));
        }
        enter(shared, bind.event.id(), bind.place.offset(), bind.event.request());
    }

    private void enter(Shared shared, long id, long offset, Request request) {
        byId.put(id, shared);
        shared.offsets.put(id, offset);
        if (++shared.resources <= NAMED) {
            shared.names.put(id, request.name());
        }
    }

    private void leave(long id) {
        Shared shared = byId.remove(id);
        if (shared == null) {
            return;
        }
        shared.offsets.remove(id);
        if (shared.offsets.size() == (shared.isPartial() ? 1 : 0)) {
            byGroup.remove(shared.group.number());
            if (shared.isPartial()) {
                warn(shared);
                out.accept(new Event.Drop(Op.DESTROY, shared.id));
            }
        }
    }

    /** Follows the last event. */
    void end() {
        byGroup.values().stream().filter(Shared::isPartial).forEach(this::warn);
        if (partial > WARNINGS) {
            out.accept(new Event.Note(
                    Op.GAP, "resources overlap in part in " + Words.count(partial - WARNINGS, "more place")));
        }
    }

    private void warn(Shared shared) {
        if (++partial > WARNINGS) {
            return;
        }
        String named = shared.names.entrySet().stream()
                .map(entry ->
                        "#" + entry.getKey() + (entry.getValue().isEmpty() ? "" : " " + Words.quote(entry.getValue())))
                .collect(Collectors.joining(", "));
        out.accept(new Event.Note(
                Op.GAP,
                named + (shared.resources > NAMED ? " and " + (shared.resources - NAMED) + " more" : "")
                        + " overlap in part in block " + shared.block + ", so they share one allocation, #" + shared.id
                        + " of "
                        + Sizes.format(shared.group.request().size())
                        + "; a capture cannot tell aliasing from an allocator's bug"));
    }
}
