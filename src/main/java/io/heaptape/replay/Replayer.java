package io.heaptape.replay;

import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.CustomPools;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.vma.VmaIntent;
import io.heaptape.internal.Words;
import io.heaptape.replay.Resources.Resource;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.check.Rule;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Plays the engine's part: it makes the calls that a trace's events stand for, and notes the engine's own faults. */
final class Replayer {
    private final Subject subject;
    private final Retargeting retarget;
    private final PoolKinds poolKinds;
    private final Progress progress;
    private final Observers observers;
    private final Resources resources = new Resources();
    private final Findings warnings;
    final Findings failures;
    long newFailures;
    long skipped;

    Replayer(
            Subject subject,
            Retargeting retarget,
            PoolKinds poolKinds,
            Progress progress,
            Observers observers,
            Findings warnings) {
        this.poolKinds = poolKinds;
        this.subject = subject;
        this.retarget = retarget;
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
                Request request = retarget.apply(((Event.Select) event).request());
                observers.ran(new Event.Select(request, subject.select(request)));
            }
            case FRAME -> {
                progress.frames++;
                observers.ran(event);
            }
            case MARK -> observers.ran(event);
            case POOL_CREATE -> {
                CustomPools.Pool pool = retarget.apply(((Event.PoolCreate) event).pool());
                observers.ran(new Event.PoolCreate(pool));
                poolKinds.created(pool);
                subject.pools("vmaCreatePool", pools -> pools.createPool(pool));
            }
            case POOL_DESTROY -> {
                observers.ran(event);
                subject.pools("vmaDestroyPool", pools -> pools.destroyPool(((Event.PoolDestroy) event).pool()));
            }
            case GAP -> {
                warnings.add(Warning.GAP, ((Event.Note) event).text());
                observers.ran(event);
            }
            case MISBIND -> {
                Resource resource = resources.get(((Event.Misbind) event).id());
                if (resource != null && resource.memory != null && subject.misbound(resource.id, resource.memory)) {
                    observers.ran(event);
                }
            }
            case BLOCK_ALLOCATE, BLOCK_FREE, BLOCK_MAP, BLOCK_UNMAP, BLOCK_FLUSH, BLOCK_INVALIDATE -> {
                // These were the recorded allocator's doing. The one under test makes its own.
            }
        }
    }

    private void allocate(Event.Allocate event, Request asked) {
        Request request = subject.prepare(retarget.apply(asked));
        Subject.Held held = null;
        Enum<?> cause = Rule.ALLOCATOR_ERROR;
        String why = "the allocator gave no placement";
        try {
            held = subject.allocate(event.id(), request);
        } catch (AllocationException e) {
            cause = e.reason();
            why = String.valueOf(e.getMessage());
        }
        boolean engineGotIt = !(event.outcome() instanceof Outcome.Failed);
        if (held == null && engineGotIt && cause != Rule.ALLOCATOR_ERROR && VmaIntent.isTentative(asked)) {
            // The engine was ready for a refusal and did not get one, so the trace lacks its second try.
            allocate(event, VmaIntent.insisting(asked));
            return;
        }
        if (held == null) {
            fail(event.id(), request, cause, why);
            newFailures += engineGotIt ? 1 : 0;
        }
        observers.ran(new Event.Allocate(
                event.id(),
                request,
                held == null ? new Outcome.Failed(Words.of(cause)) : held.live().outcome()));
        if (engineGotIt) {
            resources.add(event.id(), held, event.request().size(), request.size());
        } else if (held != null) {
            // The engine went on without it, so no destroy will come.
            observers.ran(new Event.Drop(Op.DESTROY, event.id()));
            subject.destroy(held);
        }
    }

    private void fail(long id, Request request, Enum<?> cause, String why) {
        failures.add(cause, () -> subject.shortage().explain(id, request, cause, why));
    }

    private void alias(Event.Alias event) {
        Resource of = resources.get(event.of());
        if (of == null) {
            warnings.add(Warning.USE_AFTER_DESTROY, "#" + event.id() + " is an alias of " + notLive(event.of()));
        } else if (of.memory == null) {
            skipped++;
        } else {
            subject.misfit(of.memory, of.offset + event.offset(), event.request())
                    .ifPresent(why -> warnings.add(
                            Warning.ALIAS_MISFIT,
                            "#" + event.id() + " cannot share the memory of #" + event.of() + " on this device: "
                                    + why));
        }
        if (of == null || of.memory != null) {
            observers.ran(event);
        }
        resources.addAlias(event.id(), of, event.offset(), event.request().size());
    }

    private void destroy(Event.Drop event) {
        Resource resource = resources.remove(event.id());
        if (resource == null) {
            warnings.add(Warning.DOUBLE_DESTROY, "destroy of " + notLive(event.id()));
            observers.ran(event);
        } else if (resource.memory == null) {
            skipped++;
        } else {
            observers.ran(event);
            leave(resource, resource.memory);
        }
    }

    /** Ends a resource's use of its memory. Destroying what is mapped is ordinary, and needs no unmap. */
    private void leave(Resource resource, Subject.Held memory) {
        if (memory.users == 0) {
            subject.destroy(memory);
        } else {
            for (; resource.maps > 0; resource.maps--) {
                subject.unmap(memory);
            }
            if (resource.id == memory.live().id()) {
                memory.live().leftToAliases();
            }
        }
    }

    /** The resource that an event uses, if it is live and has memory in this run. */
    private @Nullable Resource usable(Event event, long id) {
        Resource resource = resources.get(id);
        if (resource == null) {
            warnings.add(Warning.USE_AFTER_DESTROY, Words.of(event.op()) + " of " + notLive(id));
            observers.ran(event);
        } else if (resource.memory == null) {
            skipped++;
            return null;
        }
        return resource;
    }

    private static Subject.Held held(Resource resource) {
        return Objects.requireNonNull(resource.memory);
    }

    private void access(Event.Access event) {
        Resource resource = usable(event, event.id());
        if (resource == null) {
            return;
        }
        Subject.Held held = held(resource);
        long size = event.size() == Event.TO_END ? resource.size - event.offset() : event.size();
        if (event.offset() < 0 || size <= 0 || size > resource.size - event.offset()) {
            warnings.add(
                    Warning.BAD_RANGE,
                    Words.of(event.op()) + " of " + size + " B at offset " + event.offset() + " is not within "
                            + held.live());
            resource.failedMaps += event.op() == Op.MAP && !event.failed() ? 1 : 0;
            observers.ran(event);
            return;
        }
        // An alias may reach past its memory, and a real driver may want less for a resource than was recorded.
        long bytes = held.live().request().size();
        long offset = Math.max(0, Math.min(resource.offset + event.offset(), bytes - 1));
        size = Math.min(size, bytes - offset);
        if (event.op() == Op.MAP) {
            map(event, resource, offset, (int) Math.min(size, Integer.MAX_VALUE));
        } else if (resource.maps > 0) {
            subject.sync(held, offset, size, event.op() == Op.FLUSH);
            observers.ran(event);
        } else if (resource.failedMaps > 0) {
            skipped++;
        } else {
            warnings.add(Warning.NOT_MAPPED, Words.of(event.op()) + " of " + held.live() + ", which is not mapped");
            observers.ran(event);
        }
    }

    private void map(Event.Access event, Resource resource, long offset, int size) {
        Subject.Held held = held(resource);
        if (!event.failed()
                && !held.live().block().hostVisible()
                && VmaIntent.mapsOnlyIfItCan(held.live().request())) {
            resource.failedMaps++;
            skipped++;
            return;
        }
        String failure = subject.map(held, offset, size);
        observers.ran(new Event.Access(Op.MAP, event.id(), event.offset(), event.size(), failure != null));
        if (failure != null) {
            warnings.add(Warning.MAP_FAILED, held.live() + ": " + failure);
            resource.failedMaps += event.failed() ? 0 : 1;
        } else if (event.failed()) {
            observers.ran(new Event.Drop(Op.UNMAP, event.id()));
            subject.unmap(held);
        } else {
            resource.maps++;
        }
    }

    private void unmap(Event.Drop event) {
        Resource resource = usable(event, event.id());
        if (resource == null) {
            return;
        }
        if (resource.maps > 0) {
            resource.maps--;
            observers.ran(event);
            subject.unmap(held(resource));
        } else if (resource.failedMaps > 0) {
            resource.failedMaps--;
            skipped++;
        } else {
            warnings.add(Warning.UNBALANCED_UNMAP, "unmap of " + held(resource).live() + ", which is not mapped");
            observers.ran(event);
        }
    }

    private void name(Event.Name event) {
        Resource resource = usable(event, event.id());
        if (resource != null) {
            if (held(resource).live().id() == event.id()) {
                held(resource).live().rename(event.name());
            }
            observers.ran(event);
        }
    }

    private void release(Event.Release event) {
        String route = event.route();
        List<Resource> all = resources.all();
        if (route.isEmpty()) {
            observers.ran(event);
            subject.release(route, resources.removeAll(all));
            return;
        }
        List<Resource> onRoute = all.stream()
                .filter(r -> r.memory != null && r.memory.route().equals(route))
                .toList();
        List<Resource> named = event.ids().stream()
                .distinct()
                .sorted()
                .map(resources::get)
                .filter(Objects::nonNull)
                .toList();
        boolean known = subject.hasRoute(route);
        if (known
                && (event.ids().isEmpty()
                        || onRoute.equals(
                                named.stream().filter(r -> r.memory != null).toList()))) {
            observers.ran(
                    new Event.Release(route, onRoute.stream().map(r -> r.id).toList()));
            subject.release(route, resources.removeAll(onRoute));
            named.forEach(r -> resources.remove(r.id));
        } else {
            // This allocator routes otherwise, or not at all. What the engine freed is freed one by one.
            named.forEach(r -> destroy(new Event.Drop(Op.DESTROY, r.id)));
        }
    }

    void reportLeaks(Ending ending) {
        Leaks.report(resources.all(), ending, warnings);
    }

    long floor() {
        return resources.floor();
    }

    void shutdown() {
        subject.shutdown(resources.removeAll(resources.all()));
    }

    private static String notLive(long id) {
        return "#" + id + ", which was destroyed already or never allocated";
    }
}
