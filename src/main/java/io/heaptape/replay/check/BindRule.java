package io.heaptape.replay.check;

import io.heaptape.allocator.Request;

/** Vulkan's valid-usage rules for binding, by their VUIDs in version 1.4. */
enum BindRule {
    TYPE("memory-01035", "memory-01047"),
    ALIGNMENT("None-10739", "None-10735"),
    SIZE("None-10741", "None-10737"),
    NEEDS_DEDICATED("buffer-01444", "image-01445"),
    IS_DEDICATED("memory-01508", "memory-02628");

    private final String ofBuffer;
    private final String ofImage;

    BindRule(String ofBuffer, String ofImage) {
        this.ofBuffer = ofBuffer;
        this.ofImage = ofImage;
    }

    /** The VUID for a request's kind, as the end of a message. */
    String of(Request request) {
        return request.kind().isImage()
                ? " [VUID-vkBindImageMemory-" + ofImage + "]"
                : " [VUID-vkBindBufferMemory-" + ofBuffer + "]";
    }
}
