package io.heaptape.replay.measure;

import io.heaptape.replay.group.Claim;
import io.heaptape.trace.Event;
import java.util.List;

/** The observers that a run was given, as one. */
public final class Observers {
    private Observer[] read = {};
    private Observer[] played = {};
    private Observer[] ran = {};
    private Observer[] claimed = {};
    private Observer[] unclaimed = {};
    private Observer[] peak = {};

    public void set(List<Observer> observers) {
        read = overriding(observers, "read", Event.class);
        played = overriding(observers, "played", Event.class);
        ran = overriding(observers, "ran", Event.class);
        claimed = overriding(observers, "claimed", Claim.class);
        unclaimed = overriding(observers, "unclaimed", Claim.class);
        peak = overriding(observers, "peak");
    }

    /** Most observers want few of the calls, and with many observers the empty ones would take longer than the replay. */
    private static Observer[] overriding(List<Observer> observers, String method, Class<?>... parameters) {
        return observers.stream()
                .filter(observer -> {
                    try {
                        return !observer.getClass()
                                .getMethod(method, parameters)
                                .getDeclaringClass()
                                .equals(Observer.class);
                    } catch (NoSuchMethodException e) {
                        throw new IllegalArgumentException(method, e);
                    }
                })
                .toArray(Observer[]::new);
    }

    /** Whether anyone would hear of an event of the run, so that it is worth making. */
    public boolean any() {
        return ran.length > 0;
    }

    public void read(Event event) {
        for (Observer observer : read) {
            observer.read(event);
        }
    }

    public void played(Event event) {
        for (Observer observer : played) {
            observer.played(event);
        }
    }

    public void ran(Event event) {
        for (Observer observer : ran) {
            observer.ran(event);
        }
    }

    public void claimed(Claim claim) {
        for (Observer observer : claimed) {
            observer.claimed(claim);
        }
    }

    public void unclaimed(Claim claim) {
        for (Observer observer : unclaimed) {
            observer.unclaimed(claim);
        }
    }

    void peak() {
        for (Observer observer : peak) {
            observer.peak();
        }
    }
}
