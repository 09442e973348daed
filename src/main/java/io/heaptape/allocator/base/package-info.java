/** What Heaptape's allocators have in common: the contract's bookkeeping, mappings and budgets. */
@NullMarked
package io.heaptape.allocator.base;

import org.jspecify.annotations.NullMarked;
