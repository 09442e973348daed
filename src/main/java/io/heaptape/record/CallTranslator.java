package io.heaptape.record;

import io.heaptape.allocator.Allocation;
import io.heaptape.device.Block;
import io.heaptape.record.journal.Journal;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Gives allocations their ids, and turns the decorator's calls into events. */
final class CallTranslator implements Journal.Translator<Call> {
    private record Known(long id, long size, String route) {}

    private static final int REMEMBERED = 1 << 12;

    private IdentityHashMap<Allocation, Known> live = new IdentityHashMap<>();
    // The last allocations to be destroyed, so that a use after destroy is recorded under the right id.
    private final Allocation[] destroyed = new Allocation[REMEMBERED];
    private final long[] destroyedIds = new long[REMEMBERED];
    private long destroys;
    private final Set<Long> blocks = new HashSet<>();
    private long lastId;

    @Override
    public void translate(Call call, Consumer<Event> events) {
        if (call instanceof Call.Placed placed) {
            place(placed, events);
        } else if (call instanceof Call.Use use) {
            events.accept(use(use));
        } else if (call instanceof Call.Failed failed) {
            events.accept(new Event.Allocate(++lastId, failed.request(), new Outcome.Failed(failed.cause())));
        } else if (call instanceof Call.Release release) {
            events.accept(release(release.route()));
        } else if (call instanceof Call.Plain plain) {
            if (plain.event() instanceof Event.BlockAllocate allocate && allocate.result() == 0) {
                blocks.add(allocate.block());
            } else if (plain.event() instanceof Event.BlockCall free && free.op() == Op.BLOCK_FREE) {
                blocks.remove(free.block());
            }
            events.accept(plain.event());
        }
    }

    @Override
    public Ending ending(boolean signalled) {
        return signalled && !live.isEmpty() ? Ending.RUNNING : Ending.PLAIN;
    }

    private void place(Call.Placed placed, Consumer<Event> events) {
        Block block = placed.block();
        // An allocator that holds blocks from before the recording, or from elsewhere, shows them only here.
        if (blocks.add(block.id())) {
            events.accept(new Event.BlockAllocate(block.id(), block.type(), block.size(), 0));
        }
        live.put(placed.allocation(), new Known(++lastId, placed.request().size(), placed.route()));
        events.accept(new Event.Allocate(
                lastId,
                placed.request(),
                new Outcome.Placed(block.id(), placed.offset(), block.type(), placed.size())));
    }

    private Event use(Call.Use use) {
        Known known = use.op() == Op.DESTROY ? live.remove(use.allocation()) : live.get(use.allocation());
        long id = known == null ? formerId(use.allocation()) : known.id;
        if (use.op() == Op.DESTROY) {
            remember(use.allocation(), id);
        }
        if (use.op() == Op.DESTROY || use.op() == Op.UNMAP) {
            return new Event.Drop(use.op(), id);
        }
        boolean whole = known != null && use.offset() == 0 && use.size() == known.size;
        return new Event.Access(use.op(), id, use.offset(), whole ? Event.TO_END : use.size(), use.failed());
    }

    private Event release(String route) {
        List<Long> ids = new ArrayList<>();
        IdentityHashMap<Allocation, Known> kept = new IdentityHashMap<>();
        live.forEach((allocation, known) -> {
            if (route.isEmpty() || route.equals(known.route)) {
                ids.add(known.id);
                remember(allocation, known.id);
            } else {
                kept.put(allocation, known);
            }
        });
        live = kept;
        return new Event.Release(
                route, route.isEmpty() ? List.of() : ids.stream().sorted().toList());
    }

    private void remember(Allocation allocation, long id) {
        int slot = (int) (destroys++ % REMEMBERED);
        destroyed[slot] = allocation;
        destroyedIds[slot] = id;
    }

    /** The id that an allocation had, or a new one, which was never live, if it is long gone or never was ours. */
    @SuppressWarnings("ReferenceEquality") // Allocations are told apart by identity.
    private long formerId(Allocation allocation) {
        for (int i = 0; i < REMEMBERED; i++) {
            if (destroyed[i] == allocation) {
                return destroyedIds[i];
            }
        }
        return ++lastId;
    }
}
