package io.heaptape.replay.measure;

import io.heaptape.trace.Header;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An observer that looks at how far the run has come, and at its layout. */
public abstract class ProgressObserver implements Observer {
    private @Nullable Progress progress;

    @Override
    public final void begin(Header header, Progress run) {
        progress = run;
    }

    protected final Progress now() {
        return Objects.requireNonNull(progress);
    }
}
