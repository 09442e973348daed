package example.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The SPIR-V of this shader, put together here so that the sample needs no shader compiler.
 *
 * <pre>
 * layout(constant_id = 0) const uint LIGHTS = 1;
 * layout(binding = 0) buffer Lights { uint power[LIGHTS]; };
 * void main() { uint i = gl_GlobalInvocationID.x; power[i] = i * i + LIGHTS; }
 * </pre>
 */
final class LightShader {
    private final List<Integer> words = new ArrayList<>();
    private int nextId = 1;

    private LightShader() {}

    private void op(int opcode, int... operands) {
        words.add((operands.length + 1) << 16 | opcode);
        IntStream.of(operands).forEach(words::add);
    }

    private int id() {
        return nextId++;
    }

    /** Adds an instruction that has a result type, and returns its result. */
    private int value(int opcode, int type, int... operands) {
        int result = id();
        op(
                opcode,
                IntStream.concat(IntStream.of(type, result), IntStream.of(operands))
                        .toArray());
        return result;
    }

    private int type(int opcode, int... operands) {
        int result = id();
        op(
                opcode,
                IntStream.concat(IntStream.of(result), IntStream.of(operands)).toArray());
        return result;
    }

    static int[] spirv() {
        return new LightShader().assemble();
    }

    private int[] assemble() {
        int input = 1;
        int uniform = 2;
        int main = id();
        int invocation = id();
        int lights = id();
        int array = id();
        int block = id();
        int buffer = id();
        op(17, 1); // OpCapability Shader
        op(14, 0, 1); // OpMemoryModel Logical GLSL450
        op(15, 5, main, 0x6e69616d, 0, invocation); // OpEntryPoint GLCompute "main"
        op(16, main, 17, 1, 1, 1); // OpExecutionMode LocalSize
        op(71, invocation, 11, 28); // OpDecorate BuiltIn GlobalInvocationId
        op(71, lights, 1, 0); // OpDecorate SpecId
        op(71, array, 6, 4); // OpDecorate ArrayStride
        op(72, block, 0, 35, 0); // OpMemberDecorate Offset
        op(71, block, 3); // OpDecorate BufferBlock
        op(71, buffer, 34, 0); // OpDecorate DescriptorSet
        op(71, buffer, 33, 0); // OpDecorate Binding
        int nothing = type(19); // OpTypeVoid
        int signature = type(33, nothing); // OpTypeFunction
        int uint = type(21, 32, 0); // OpTypeInt
        int uvec3 = type(23, uint, 3); // OpTypeVector
        op(59, type(32, input, uvec3), invocation, input); // OpVariable of OpTypePointer
        op(50, uint, lights, 1); // OpSpecConstant
        op(28, array, uint, lights); // OpTypeArray
        op(30, block, array); // OpTypeStruct
        op(59, type(32, uniform, block), buffer, uniform);
        int elementPointer = type(32, uniform, uint);
        int zero = value(43, uint, 0); // OpConstant
        op(54, nothing, main, 0, signature); // OpFunction
        op(248, id()); // OpLabel
        int i = value(81, uint, value(61, uvec3, invocation), 0); // OpCompositeExtract of OpLoad
        int power = value(128, uint, value(132, uint, i, i), lights); // OpIAdd of OpIMul
        op(62, value(65, elementPointer, buffer, zero, i), power); // OpStore to OpAccessChain
        op(253); // OpReturn
        op(56); // OpFunctionEnd
        return IntStream.concat(
                        IntStream.of(0x07230203, 0x00010000, 0, nextId, 0),
                        words.stream().mapToInt(word -> word))
                .toArray();
    }
}
