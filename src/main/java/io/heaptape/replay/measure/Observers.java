package io.heaptape.replay.measure;

import io.heaptape.replay.check.Claim;
import io.heaptape.trace.Event;
import java.util.List;

/** The observers that a run was given, as one. */
public final class Observers {
    private Observer[] all = {};

    public void set(List<Observer> observers) {
        all = observers.toArray(new Observer[0]);
    }

    /** Whether anyone would hear of an event, so that it is worth making. */
    public boolean any() {
        return all.length > 0;
    }

    public void read(Event event) {
        for (Observer observer : all) {
            observer.read(event);
        }
    }

    public void played(Event event) {
        for (Observer observer : all) {
            observer.played(event);
        }
    }

    public void ran(Event event) {
        for (Observer observer : all) {
            observer.ran(event);
        }
    }

    public void claimed(Claim claim) {
        for (Observer observer : all) {
            observer.claimed(claim);
        }
    }

    public void unclaimed(Claim claim) {
        for (Observer observer : all) {
            observer.unclaimed(claim);
        }
    }

    void peak() {
        for (Observer observer : all) {
            observer.peak();
        }
    }
}
