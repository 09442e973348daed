package io.heaptape.allocator;

/** An allocator that can make room for others on its device. */
interface Trimmable {
    /** Gives back the empty blocks of a heap, or of every heap for -1. */
    void trim(int heap);
}
