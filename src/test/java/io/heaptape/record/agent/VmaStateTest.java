package io.heaptape.record.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.device.Profiles;
import io.heaptape.record.journal.Journal;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VmaStateTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"0,0", "1,1"})
    void aFlushIsRecordedOnlyWhereTheHostCanSeeTheMemory(int type, int flushes) {
        Path tape = folder.resolve("t.tape");
        List<Journal<Runnable>> journals = new ArrayList<>();
        Session session = new Session(Profiles.named("desktop"), translator -> {
            journals.add(
                    Journal.start("t", () -> Files.newOutputStream(tape), Header.EMPTY, translator, warning -> {}));
            return journals.get(0);
        });
        VmaState state = new VmaState(session.device(1), false);
        state.blockAllocated(2, type, 4096);
        state.allocated(3, () -> Request.builder(64).build(), new VmaState.Place(2, 0, 64, false), null);
        state.synced(3, Op.FLUSH, 0, -1);
        journals.get(0).close();
        assertThat(Runs.only(Event.Access.class, Runs.events(tape))).hasSize(flushes);
    }
}
