package io.heaptape.allocator.exec;

import io.heaptape.allocator.base.Crashed;

/** The other end of the protocol. Whatever goes wrong there is thrown as {@link Crashed}, once the peer is stopped. */
public interface Peer {
    void send(String line);

    String receive();

    /** Waits for it to end by itself, without complaint. */
    void finish();

    /** Stops it, for something that it did. */
    Crashed abandon(String deed);
}
