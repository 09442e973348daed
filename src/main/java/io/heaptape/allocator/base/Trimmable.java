package io.heaptape.allocator.base;

/** An allocator that can make room for others on its device. */
public interface Trimmable {
    /** Gives back the empty blocks of a heap, or of every heap for -1. */
    void trim(int heap);
}
