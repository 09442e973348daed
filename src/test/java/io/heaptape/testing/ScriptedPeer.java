package io.heaptape.testing;

import io.heaptape.internal.process.Crashed;
import io.heaptape.internal.process.Peer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** The other end of the exec protocol, with no process: it says some lines whatever it is told, and then is gone. */
public final class ScriptedPeer implements Peer {
    public final List<String> heard = new ArrayList<>();
    private final Iterator<String> lines;

    public ScriptedPeer(String text) {
        lines = text.lines().iterator();
    }

    @Override
    public void send(String line) {
        heard.add(line);
    }

    @Override
    public void sendAhead(String text) {
        text.lines().forEach(heard::add);
    }

    @Override
    public String receive() {
        if (!lines.hasNext()) {
            throw new Crashed("the script has ended");
        }
        return lines.next();
    }

    @Override
    public void finish() {}

    @Override
    public Crashed abandon(String deed) {
        return new Crashed("it " + deed);
    }
}
