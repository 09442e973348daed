package io.heaptape.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.cli.terminal.ProgressMeter;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class ProgressMeterTest {
    private static String shown(boolean terminal, long... seconds) {
        StringWriter err = new StringWriter();
        long[] now = {0};
        ProgressMeter meter = new ProgressMeter(new PrintWriter(err), terminal, () -> TimeUnit.SECONDS.toNanos(now[0]));
        for (int done = 0; done < seconds.length; done++) {
            now[0] = seconds[done];
            meter.show("replaying", done, 10);
        }
        return err.toString();
    }

    @Test
    void aTerminalGetsABarWithTheTimeLeft() {
        assertThat(shown(true, 0, 2)).endsWith("\rreplaying [###...........................] 10%, 18 s left");
    }

    @Test
    void aLogGetsALineEveryHalfMinute() {
        assertThat(shown(false, 0, 20, 40, 50, 80).lines())
                .containsExactly("replaying: 20%, 3 min left", "replaying: 40%, 2 min left");
    }
}
