/* Code that only finds offsets: a block fills from its start, and starts again when it is empty. */
#include "heaptape.h"

typedef struct Stack {
    VkDeviceSize top;
    unsigned live;
} Stack;

static int allocate(HeaptapeBlock *block, HeaptapeRange *range) {
    if (!block->user)
        block->user = calloc(1, sizeof(Stack));
    Stack *stack = (Stack *)block->user;
    range->offset = (stack->top + range->alignment - 1) & ~(range->alignment - 1);
    if (range->offset + range->size > block->size)
        return 0;
    stack->top = range->offset + range->size;
    stack->live++;
    return 1;
}

static void release(HeaptapeBlock *block, const HeaptapeRange *range) {
    Stack *stack = (Stack *)block->user;
    if (--stack->live == 0)
        stack->top = 0;
    else if (range->offset + range->size == stack->top)
        stack->top = range->offset;
}

int main(void) { return heaptape_serve_ranges(allocate, release); }
