package io.heaptape.replay;

import io.heaptape.trace.Event;
import java.util.List;

/** Several observers as one. */
final class Observers {
    private Observer[] all = {};

    void set(List<Observer> observers) {
        all = observers.toArray(new Observer[0]);
    }

    void read(Event event) {
        for (Observer observer : all) {
            observer.read(event);
        }
    }

    void ran(Event event) {
        for (Observer observer : all) {
            observer.ran(event);
        }
    }

    void peak() {
        for (Observer observer : all) {
            observer.peak();
        }
    }
}
