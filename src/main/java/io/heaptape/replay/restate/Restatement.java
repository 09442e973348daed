package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Adapts a trace's requests and pools to the device of a run, by applying each {@link Restater} in order. */
public final class Restatement {
    private final Restater[] steps;

    public Restatement(Restater... steps) {
        this.steps = steps.clone();
    }

    public Request toSelect(Request recorded) {
        Request request = recorded;
        for (Restater step : steps) {
            request = step.intent(request);
        }
        return request;
    }

    public Request toPlace(Request recorded) {
        Request request = recorded;
        for (Restater step : steps) {
            request = step.requirements(step.intent(request));
        }
        return request;
    }

    public CustomPools.Pool pool(CustomPools.Pool recorded) {
        CustomPools.Pool pool = recorded;
        for (Restater step : steps) {
            pool = step.pool(pool);
        }
        return pool;
    }

    /** See {@link Restater#secondTry}. */
    public Optional<Request> secondTry(Request refused) {
        return Stream.of(steps)
                .flatMap(step -> Stream.ofNullable(step.secondTry(refused)))
                .findFirst();
    }

    /** See {@link Restater#mapIsOptional}. */
    public boolean mapIsOptional(Request request) {
        return Stream.of(steps).anyMatch(step -> step.mapIsOptional(request));
    }

    public List<String> notes() {
        return Stream.of(steps).flatMap(step -> step.note().stream()).toList();
    }
}
