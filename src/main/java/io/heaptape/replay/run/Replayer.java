package io.heaptape.replay.run;

import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.internal.Words;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.Rule;
import io.heaptape.replay.measure.Observers;
import io.heaptape.replay.measure.Progress;
import io.heaptape.replay.measure.Warning;
import io.heaptape.replay.restate.Restatement;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.List;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** Plays the engine's part: it makes the calls that a trace's events stand for, and notes the engine's own faults. */
final class Replayer {
    /** Why an allocation failed, beside the allocator's own reasons. The written name is stable. */
    private enum Failure {
        INJECTED
    }

    final Resources resources;
    final Findings failures;
    long newFailures;
    long skipped;

    private final CheckedAllocator tested;
    private final Restatement restatement;
    private final Progress progress;
    private final Observers observers;
    private final Findings warnings;
    private final IntSupplier injectedRefusals;

    Replayer(
            CheckedAllocator tested,
            Restatement restatement,
            Progress progress,
            Observers observers,
            Findings warnings,
            IntSupplier injectedRefusals) {
        this.injectedRefusals = injectedRefusals;
        this.resources = new Resources(observers, progress.divided());
        this.tested = tested;
        this.restatement = restatement;
        this.progress = progress;
        this.observers = observers;
        this.warnings = warnings;
        this.failures = new Findings(progress::event);
    }

    void play(Event event) {
        switch (event.op()) {
            case ALLOCATE -> allocate((Event.Allocate) event, ((Event.Allocate) event).request());
            case DESTROY -> destroy((Event.Drop) event);
            case MAP, FLUSH, INVALIDATE -> access((Event.Access) event);
            case UNMAP -> unmap((Event.Drop) event);
            case ALIAS -> alias((Event.Alias) event);
            case RELEASE -> release((Event.Release) event);
            case NAME -> name((Event.Name) event);
            case SELECT -> {
                Request request = restatement.toSelect(((Event.Select) event).request());
                observers.ran(new Event.Select(request, tested.select(request)));
            }
            case FRAME -> {
                progress.endFrame();
                observers.ran(event);
                tested.frame();
            }
            case MARK -> observers.ran(event);
            case POOL_CREATE -> {
                CustomPools.Pool pool = restatement.pool(((Event.PoolCreate) event).pool());
                observers.ran(new Event.PoolCreate(pool));
                tested.pools("creating a pool", pools -> pools.createPool(pool));
            }
            case POOL_DESTROY -> {
                observers.ran(event);
                tested.pools("destroying a pool", pools -> pools.destroyPool(((Event.PoolDestroy) event).pool()));
            }
            case GAP -> warn(event, Warning.GAP, ((Event.Note) event).text());
            case MISBIND -> {
                Resource resource = resources.get(((Event.Misbind) event).id());
                if (resource != null && tested.placements.misbound(resource.id(), resource.memory())) {
                    observers.ran(event);
                }
            }
            case BLOCK_ALLOCATE, BLOCK_FREE, BLOCK_MAP, BLOCK_UNMAP, BLOCK_FLUSH, BLOCK_INVALIDATE -> {
                // These were the recorded allocator's doing. The one under test makes its own.
            }
        }
    }

    /** Notes an event that reaches no allocator. It is an event of this run all the same. */
    private void warn(Event event, Warning warning, String message) {
        warnings.add(warning, message);
        observers.ran(event);
    }

    private void allocate(Event.Allocate event, Request asked) {
        if (tested.hasCrashed()) {
            // The rest of the trace still counts for the floor.
            skipped++;
            if (wasGranted(event)) {
                resources.addMissing(event.id(), asked, progress.event());
            }
            return;
        }
        Request request = restatement.toPlace(asked);
        int injected = injectedRefusals.getAsInt();
        HeldAllocation held;
        try {
            held = tested.allocate(event, request);
        } catch (AllocationException e) {
            boolean madeToFail = injectedRefusals.getAsInt() > injected;
            String why = (madeToFail ? "the device was set to refuse a call, and the allocator gave up; " : "")
                    + e.getMessage();
            // If the engine was ready to retry but its first try succeeded, the trace has no retry, so make one here.
            restatement
                    .secondTry(asked)
                    .filter(unused -> wasGranted(event))
                    .ifPresentOrElse(
                            again -> allocate(event, again),
                            () -> fail(event, request, madeToFail ? Failure.INJECTED : e.reason(), why));
            return;
        }
        if (held == null) {
            fail(event, request, Rule.ALLOCATOR_ERROR, "the allocator gave no placement");
            return;
        }
        if (observers.any()) {
            observers.ran(new Event.Allocate(event.id(), request, held.outcome()));
        }
        if (wasGranted(event)) {
            resources.add(held);
        } else {
            // The engine went on without it, so no destroy will come.
            observers.ran(new Event.Drop(Op.DESTROY, event.id()));
            tested.destroy(held);
        }
    }

    private static boolean wasGranted(Event.Allocate event) {
        return !(event.outcome() instanceof Outcome.Failed);
    }

    private void fail(Event.Allocate event, Request request, Enum<?> cause, String why) {
        tested.diagnosis.report(failures, event.id(), request, cause, why);
        observers.ran(new Event.Allocate(event.id(), request, new Outcome.Failed(Words.of(cause))));
        if (wasGranted(event)) {
            newFailures++;
            resources.addMissing(event.id(), request, progress.event());
        }
    }

    private void alias(Event.Alias event) {
        Resource of = resources.get(event.of());
        if (of == null) {
            absent(event, event.of(), "#" + event.id() + " is an alias of ");
            resources.addAliasOfMissing(event.id(), event.of());
            return;
        }
        long start = of.start() + event.offset();
        tested.requirements
                .misfit(of.memory(), start, event.request())
                .ifPresent(why -> warnings.add(
                        Warning.ALIAS_MISFIT,
                        "#" + event.id() + " cannot share the memory of #" + event.of() + " on this device: " + why));
        observers.ran(event);
        resources.add(new Resource.Alias(
                event.id(), of.memory(), start, event.request().size(), new Resource.Maps()));
    }

    /** Destroying what is mapped is ordinary, and needs no unmap. */
    private void destroy(Event.Drop event) {
        Resource resource = resources.remove(event.id());
        if (resource == null) {
            if (resources.removeMissing(event.id())) {
                skipped++;
            } else {
                warn(event, Warning.DOUBLE_DESTROY, "destroy of " + notLive(event.id()));
            }
            return;
        }
        observers.ran(event);
        HeldAllocation memory = resource.memory();
        if (memory.users == 0) {
            tested.destroy(memory);
            return;
        }
        for (Resource.Maps maps = resource.maps(); maps.open > 0; maps.open--) {
            tested.unmap(memory);
        }
        if (resource instanceof HeldAllocation) {
            memory.leftToAliases();
        }
    }

    /** The resource that an event uses, if it is live and has memory in this run. */
    private @Nullable Resource usable(Event event, long id) {
        Resource resource = resources.get(id);
        if (resource == null) {
            absent(event, id, Words.of(event.op()) + " of ");
        }
        return resource;
    }

    private void absent(Event event, long id, String use) {
        if (resources.isMissing(id)) {
            skipped++;
        } else {
            warn(event, Warning.USE_AFTER_DESTROY, use + notLive(id));
        }
    }

    private static String notLive(long id) {
        return "#" + id + ", which was destroyed already or never allocated";
    }

    private void access(Event.Access event) {
        Resource resource = usable(event, event.id());
        if (resource == null) {
            return;
        }
        HeldAllocation held = resource.memory();
        Resource.Maps maps = resource.maps();
        long size = event.size() == Event.TO_END ? resource.size() - event.offset() : event.size();
        if (event.offset() < 0 || size <= 0 || size > resource.size() - event.offset()) {
            maps.failed += event.op() == Op.MAP && !event.failed() ? 1 : 0;
            warn(
                    event,
                    Warning.BAD_RANGE,
                    Words.of(event.op()) + " of " + size + " B at offset " + event.offset() + " is not within " + held);
            return;
        }
        // An alias may reach past its memory, and a real driver may want less for a resource than was recorded.
        long offset = Math.max(0, Math.min(resource.start() + event.offset(), held.bytes() - 1));
        size = Math.min(size, held.bytes() - offset);
        if (event.op() == Op.MAP) {
            map(event, held, maps, offset, (int) Math.min(size, Integer.MAX_VALUE));
        } else if (maps.open > 0) {
            tested.sync(held, offset, size, event.op() == Op.FLUSH);
            observers.ran(event);
        } else if (maps.failed > 0) {
            skipped++;
        } else {
            warn(event, Warning.NOT_MAPPED, Words.of(event.op()) + " of " + held + ", which is not mapped");
        }
    }

    private void map(Event.Access event, HeldAllocation held, Resource.Maps maps, long offset, int size) {
        if (!event.failed() && !held.block().hostVisible() && restatement.mapIsOptional(held.request())) {
            maps.failed++;
            skipped++;
            return;
        }
        String failure = tested.map(held, offset, size);
        if (CheckedAllocator.SKIPPED.equals(failure)) {
            maps.failed += event.failed() ? 0 : 1;
            return;
        }
        observers.ran(new Event.Access(Op.MAP, event.id(), event.offset(), event.size(), failure != null));
        if (failure != null) {
            warnings.add(Warning.MAP_FAILED, held + ": " + failure);
            maps.failed += event.failed() ? 0 : 1;
        } else if (event.failed()) {
            observers.ran(new Event.Drop(Op.UNMAP, event.id()));
            tested.unmap(held);
        } else {
            maps.open++;
        }
    }

    private void unmap(Event.Drop event) {
        Resource resource = usable(event, event.id());
        if (resource == null) {
            return;
        }
        Resource.Maps maps = resource.maps();
        if (maps.open > 0) {
            maps.open--;
            observers.ran(event);
            tested.unmap(resource.memory());
        } else if (maps.failed > 0) {
            maps.failed--;
            skipped++;
        } else {
            warn(event, Warning.UNBALANCED_UNMAP, "unmap of " + resource.memory() + ", which is not mapped");
        }
    }

    private void name(Event.Name event) {
        Resource resource = usable(event, event.id());
        if (resource instanceof HeldAllocation held) {
            held.rename(event.name());
        } else {
            resources.renameMissing(event.id(), event.name());
        }
        if (resource != null) {
            observers.ran(event);
        }
    }

    private void release(Event.Release event) {
        String route = event.route();
        if (route.isEmpty()) {
            observers.ran(event);
            tested.release(route, resources.clear());
            return;
        }
        List<Resource> onRoute = resources.all().stream()
                .filter(resource -> resource.memory().route.equals(route))
                .toList();
        List<Long> idsOnRoute = onRoute.stream().map(Resource::id).toList();
        List<Long> named = event.ids().stream()
                .distinct()
                .sorted()
                .filter(id -> resources.get(id) != null || resources.isMissing(id))
                .toList();
        if (tested.hasRoute(route)
                && (event.ids().isEmpty()
                        || idsOnRoute.equals(named.stream()
                                .filter(id -> !resources.isMissing(id))
                                .toList()))) {
            observers.ran(new Event.Release(route, idsOnRoute));
            tested.release(route, resources.removeAll(onRoute));
            named.forEach(resources::removeMissing);
        } else {
            // This allocator routes otherwise, or not at all. What the engine freed is freed one by one.
            named.forEach(id -> destroy(new Event.Drop(Op.DESTROY, id)));
        }
    }
}
