package io.heaptape.internal.process;

/** The other end of a protocol. Whatever goes wrong there is thrown as {@link Crashed}, once the peer is stopped. */
public interface Peer {
    void send(String line);

    /** Sends lines, each with its line end, and does not wait for the peer to take them. Later lines come after them. */
    void sendAhead(String lines);

    String receive();

    /** Waits for it to end by itself, without complaint. */
    void finish();

    /** Stops the peer because it misbehaved as {@code deed} says, and returns the exception to throw. */
    Crashed abandon(String deed);
}
