package io.heaptape.replay.check;

import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.model.VulkanCallListener;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Checks each placement that an allocator returns, and adds it to the layout. */
public final class PlacementChecker {
    private final DeviceProfile profile;
    private final TypeRules types;
    private final BiPredicate<Request, Request> alike;
    private final boolean captured;
    private final Layout layout;
    private final Findings violations;
    private final Consumer<String> unstatedTie;

    /**
     * Checks the placements of one run.
     *
     * @param unstatedTie takes a warning when a request requires a dedicated block and the program has not said that
     *     its block is one
     * @param alike whether the engine has promised that two resources are both linear, or both not
     * @param captured whether the placements are the trace's own, made by an engine that knew more about its resources
     *     than the trace says
     */
    public PlacementChecker(
            DeviceProfile profile,
            Layout layout,
            Findings violations,
            Consumer<String> unstatedTie,
            BiPredicate<Request, Request> alike,
            boolean captured) {
        this.unstatedTie = unstatedTie;
        this.captured = captured;
        this.alike = alike;
        this.profile = profile;
        this.types = new TypeRules(profile);
        this.layout = layout;
        this.violations = violations;
    }

    /** The layout's record of a block, or one of a freed block if the device has none such. */
    public LiveBlock blockOf(Block block, long event) {
        LiveBlock live = layout.find(block);
        if (live == null) {
            live = new LiveBlock(block, profile, event);
            live.freed = true;
        }
        return live;
    }

    /** Checks where a request was placed, and adds it to the layout. */
    public void check(LiveAllocation allocation) {
        Request request = allocation.request;
        Block block = allocation.block.block;
        if (!allocation.isPlaced()) {
            layout.add(allocation, true);
            return;
        }
        if (allocation.block.freed) {
            report(
                    ViolationKind.PLACED_IN_FREED,
                    allocation,
                    "is in a block that was freed, or that the device never gave");
            layout.add(allocation, true);
            return;
        }
        TypeRules.Fault typeFault = allocation.type == block.type()
                ? types.fault(request, block.type())
                : new TypeRules.Fault(
                        ViolationKind.MISSTATED_TYPE,
                        "is said to be of memory type " + allocation.type + ", and the block is of type "
                                + block.type());
        if (typeFault != null) {
            report(typeFault.violation(), allocation, typeFault.text());
        }
        if (allocation.granted < request.size()) {
            report(
                    ViolationKind.GRANTED_TOO_LITTLE,
                    allocation,
                    "is given only " + allocation.granted + " B" + BindRule.SIZE.of(request));
        }
        if (Long.numberOfTrailingZeros(allocation.offset) < Long.numberOfTrailingZeros(request.alignment())) {
            report(
                    ViolationKind.MISALIGNED,
                    allocation,
                    "needs alignment " + request.alignment() + BindRule.ALIGNMENT.of(request));
        }
        boolean inside = allocation.offset >= 0 && request.size() <= block.size() - allocation.offset;
        if (!inside) {
            report(
                    ViolationKind.PLACED_OUTSIDE,
                    allocation,
                    "does not lie within the block's " + block.size() + " B" + BindRule.SIZE.of(request));
        }
        layout.add(allocation, !inside || !checkNeighbours(allocation));
    }

    /** Checks the answer to a select. */
    public void checkSelection(Request request, int type) {
        TypeRules.Fault fault = types.fault(request, type);
        if (fault != null) {
            violations.add(fault.violation(), "the selection for " + request + " " + fault.text());
        }
    }

    /** Checks an allocation against the others in its block, and says whether it overlaps none. */
    private boolean checkNeighbours(LiveAllocation allocation) {
        LiveBlock block = allocation.block;
        block.index.seek(allocation.offset);
        Extent below = block.index.below;
        Extent above = block.index.above;
        LiveAllocation hit = below.exists && allocation.offset < below.end
                ? block.index.allocation(below)
                : above.exists && above.offset < allocation.end ? block.index.allocation(above) : null;
        if (hit == null && !block.strays.isEmpty()) {
            hit = block.strays.stream()
                    .filter(stray -> overlaps(allocation, stray))
                    .findFirst()
                    .orElse(null);
        }
        if (hit != null) {
            report(ViolationKind.OVERLAP, allocation, "overlaps " + hit);
            return false;
        }
        if (below.exists && mayClash(allocation, below.kind(), below.end - 1, allocation.offset)) {
            checkPair(allocation, block.index.allocation(below), below.end - 1, allocation.offset);
        }
        if (above.exists && mayClash(allocation, above.kind(), allocation.end - 1, above.offset)) {
            checkPair(allocation, block.index.allocation(above), allocation.end - 1, above.offset);
        }
        boolean alone = !below.exists && !above.exists;
        if (alone
                || block.dedicated
                || block.tie != null
                || block.statedTie == VulkanCallListener.Tie.TIED
                || allocation.request.dedicated() == Request.Dedicated.REQUIRED) {
            checkDedication(allocation, alone ? null : block.index.allocation(below.exists ? below : above));
        }
        return true;
    }

    /** Whether a neighbour is near enough, and of such a kind, to be worth a visit. */
    private boolean mayClash(LiveAllocation allocation, Kind other, long lastByte, long firstByte) {
        long page =
                LiveBlock.mayDiffer(allocation.kind, other) ? profile.limits().bufferImageGranularity() : 1;
        return firstByte - lastByte < Math.max(page, allocation.block.atom);
    }

    private static boolean overlaps(LiveAllocation a, LiveAllocation b) {
        return a.offset < b.end && b.offset < a.end;
    }

    /** Checks two neighbours, given the last byte of the lower and the first of the higher. */
    private void checkPair(LiveAllocation allocation, LiveAllocation other, long lastByte, long firstByte) {
        long page = profile.limits().bufferImageGranularity();
        if (LiveBlock.mayDiffer(allocation.kind, other.kind)
                && lastByte / page == firstByte / page
                && canJudge(allocation, other)
                && !promisedAlike(allocation, other)) {
            report(
                    ViolationKind.SHARED_PAGE,
                    allocation,
                    "shares the page at " + (firstByte - firstByte % page) + " with " + other
                            + ", and bufferImageGranularity is " + page);
        }
        if (other.maps > 0) {
            checkAtom(allocation, other);
        }
    }

    private boolean canJudge(LiveAllocation a, LiveAllocation b) {
        return !captured || (a.distinct && b.distinct);
    }

    /** Checks an allocation that is about to be mapped. Until then, it does no harm that it shares an atom. */
    public void checkAtoms(LiveAllocation allocation) {
        LiveBlock block = allocation.block;
        if (block.atom > 1 && allocation.maps == 0 && !block.freed && !block.strays.contains(allocation)) {
            block.index.seek(allocation.offset);
            checkAtom(allocation, block.index.below);
            block.index.seek(allocation.offset + 1);
            checkAtom(allocation, block.index.above);
        }
    }

    private void checkAtom(LiveAllocation allocation, Extent neighbour) {
        if (neighbour.exists) {
            checkAtom(allocation, allocation.block.index.allocation(neighbour));
        }
    }

    @SuppressWarnings("ReferenceEquality") // Allocations are told apart by identity.
    private void checkAtom(LiveAllocation allocation, LiveAllocation other) {
        if (!canJudge(allocation, other)) {
            return;
        }
        long atom = allocation.block.atom;
        LiveAllocation lower = other.offset < allocation.offset ? other : allocation;
        LiveAllocation upper = other.offset < allocation.offset ? allocation : other;
        if ((lower.end - 1) / atom == upper.offset / atom && upper.atomSharer != lower) {
            upper.atomSharer = lower;
            report(
                    ViolationKind.SHARED_ATOM,
                    allocation,
                    "shares the atom at " + (upper.offset - upper.offset % atom) + " with " + other
                            + ", and nonCoherentAtomSize is " + atom);
        }
    }

    /**
     * Reports a recorded bind into another resource's dedicated block, and returns true, if this run replays the
     * recorded placements. Any other allocator has its own blocks.
     */
    public boolean misbound(long id, LiveAllocation within) {
        if (captured) {
            violations.add(
                    ViolationKind.IN_DEDICATED_BLOCK,
                    "#" + id + " is bound in block " + within.block.block.id()
                            + ", which is dedicated to another resource" + BindRule.IS_DEDICATED.of(within.request));
        }
        return captured;
    }

    /**
     * Whether the engine promised that two resources may share a page. That counts only if a kind is unknown, and does
     * not excuse two kinds that are known to conflict.
     */
    private boolean promisedAlike(LiveAllocation a, LiveAllocation b) {
        return (a.kind == Kind.UNKNOWN || b.kind == Kind.UNKNOWN) && alike.test(a.request, b.request);
    }

    /**
     * Checks that an allocation which requires a dedicated block is alone in it at offset 0, and that nothing else is
     * placed in a block dedicated to a resource.
     */
    private void checkDedication(LiveAllocation allocation, @Nullable LiveAllocation neighbour) {

        boolean requires = allocation.request.dedicated() == Request.Dedicated.REQUIRED;
        if (neighbour != null && (requires || allocation.block.dedicated)) {
            report(
                    ViolationKind.NO_OWN_BLOCK,
                    allocation,
                    "shares the block with " + neighbour + ", and one of them requires its own"
                            + BindRule.NEEDS_DEDICATED.of(requires ? allocation.request : neighbour.request));
        } else if (requires && allocation.offset != 0) {
            report(
                    ViolationKind.NO_OWN_BLOCK,
                    allocation,
                    "requires a block of its own, from offset 0" + BindRule.NEEDS_DEDICATED.of(allocation.request));
        } else if (isInAnothersBlock(allocation)) {
            report(
                    ViolationKind.IN_DEDICATED_BLOCK,
                    allocation,
                    "is not the resource that the block is dedicated to, at offset 0"
                            + BindRule.IS_DEDICATED.of(allocation.request));
        } else if (requires && allocation.kind != Kind.UNKNOWN) {
            // A request of unknown kind has no resource to name.
            checkTie(allocation);
        }
        if (neighbour == null) {
            allocation.block.dedicated = requires;
        }
    }

    /** A simulated resource has no handle. It is the one that was being placed when the block was allocated. */
    private static boolean isInAnothersBlock(LiveAllocation allocation) {
        LiveBlock block = allocation.block;
        return block.tie != null
                ? allocation.offset != 0 || !block.tie.equals(allocation.request.dedication())
                : block.statedTie == VulkanCallListener.Tie.TIED
                        && (allocation.offset != 0 || allocation.born() != block.born());
    }

    private void checkTie(LiveAllocation allocation) {
        String vuid = BindRule.NEEDS_DEDICATED.of(allocation.request);
        if (allocation.block.statedTie == VulkanCallListener.Tie.UNTIED) {
            report(
                    ViolationKind.NOT_TIED,
                    allocation,
                    "requires a dedicated block, and its block was allocated with no VkMemoryDedicatedAllocateInfo for it"
                            + vuid);
        } else if (allocation.block.statedTie == VulkanCallListener.Tie.UNSTATED) {
            unstatedTie.accept(allocation
                    + " requires a dedicated block, and the program did not say \"dedicated\":true for block "
                    + allocation.block.block.id() + vuid);
        }
    }

    private void report(ViolationKind violation, LiveAllocation allocation, String fault) {
        violations.add(violation, allocation + " of block " + allocation.block.block.id() + " " + fault);
    }
}
