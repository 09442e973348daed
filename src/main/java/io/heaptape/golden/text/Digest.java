package io.heaptape.golden.text;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** A running SHA-256 of numbers and text, which is the same on every system. */
public final class Digest {
    private final MessageDigest sha;
    private final ByteBuffer pending = ByteBuffer.allocate(1 << 10);

    public Digest() {
        try {
            sha = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java platform has SHA-256", e);
        }
    }

    public void add(long... numbers) {
        for (long number : numbers) {
            if (!pending.hasRemaining()) {
                drain();
            }
            pending.putLong(number);
        }
    }

    public void add(String text) {
        add(text.length());
        text.chars().forEach(c -> add(c));
    }

    private void drain() {
        sha.update(pending.flip());
        pending.clear();
    }

    /** 64 bits of the digest of everything so far. */
    public long value() {
        drain();
        try {
            return ByteBuffer.wrap(((MessageDigest) sha.clone()).digest()).getLong();
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("the platform's SHA-256 cannot be copied", e);
        }
    }

    /** A digest's value as golden files show it. */
    public static String text(long value) {
        return HexFormat.of().toHexDigits(value).substring(0, 12);
    }
}
