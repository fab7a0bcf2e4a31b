// Evaluates a compiled formula, a `Program`, on a block of particles. Only potential-inl.hpp
// includes this file, so it has no include guard.

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <vector>

#include "numerics/formula/program.hpp"
#include "particles/block.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

// Highway's functions are valid only for finite numbers in some range. These versions agree with
// the standard library's beyond it.

HWY_INLINE Real full_range_exp(Real x) {
  const Reals d;
  // The result is 0 below exp(-500), well before products of it could be subnormal, and so slow.
  // Above exp(700), which is near overflow, it is infinite.
  const Real value =
      hn::IfThenElseZero(hn::Gt(x, hn::Set(d, -500)),
                         hn::Exp(d, hn::Min(hn::Max(x, hn::Set(d, -500)), hn::Set(d, 700))));
  return hn::IfThenElse(hn::Lt(x, hn::Set(d, 700)), value, hn::Mul(x, hn::Set(d, HUGE_VAL)));
}

HWY_INLINE Real full_range_log(Real x) {
  const Reals d;
  const Real beyond = hn::IfThenElse(hn::Eq(x, hn::Zero(d)), hn::Set(d, -HUGE_VAL), hn::Sqrt(x));
  const auto usual = hn::And(hn::Gt(x, hn::Zero(d)), hn::Lt(x, hn::Set(d, HUGE_VAL)));
  return hn::AllTrue(d, usual) ? hn::Log(d, x) : hn::IfThenElse(usual, hn::Log(d, x), beyond);
}

HWY_INLINE Real full_range_power(Real base, Real exponent) {
  const Reals d;
  const Real logarithm = hn::Max(full_range_log(hn::Abs(base)), hn::Set(d, -1e300));
  const Real size = full_range_exp(hn::Mul(exponent, logarithm));
  const Real half = hn::Mul(exponent, hn::Set(d, 0.5));
  const Real if_odd =
      hn::IfThenElse(hn::Eq(exponent, hn::Floor(exponent)), hn::Neg(size), hn::Set(d, NAN));
  return hn::IfThenElse(hn::Lt(base, hn::Zero(d)),
                        hn::IfThenElse(hn::Eq(half, hn::Floor(half)), size, if_odd), size);
}

/// Each instruction makes one pass over the block, so the cost of decoding it is negligible.
class BlockProgram {
 public:
  /// The program must outlive it. The program's accumulator is the particles' work. Programs that
  /// never run at the same time may share their `scratch`.
  BlockProgram(const Program& program, const BlockView& block,
               std::vector<BlockArray<double>>& scratch)
      : program_(program) {
    arrays_.assign(block.position.begin(), block.position.end());
    arrays_.push_back(block.work);
    for (std::size_t i = 0; arrays_.size() < program.arrays(); ++i)
      arrays_.push_back(scratch.at(i).data());
  }

  void set_parameters(std::span<const double> parameters) {
    program_.find_coefficients(parameters, coefficients_);
  }

  [[nodiscard]] double* result(std::size_t number) const {
    return arrays_[program_.results()[number]];
  }

  HWY_NOINLINE void run() const {
    for (const Program::Instruction& instruction : program_.instructions()) {
      if (instruction.operation == Operation::multiply_add) {
        multiply_add(instruction);
      } else {
        apply_function(instruction);
      }
    }
  }

 private:
  /// Calls `use` with a function that gives the operand's vector at any place.
  template <typename Use>
  HWY_INLINE void with_operand(const Program::Operand& operand, const Use& use) const {
    if (operand.is_array)
      return use([values = arrays_[operand.place]](std::size_t i)
                     HWY_ATTR { return load(values + i); });
    use([value = coefficients_[operand.place]](std::size_t)
            HWY_ATTR { return hn::Set(Reals(), value); });
  }

  HWY_INLINE void multiply_add(const Program::Instruction& instruction) const {
    const double* a = arrays_[instruction.operands[0].place];
    double* out = arrays_[instruction.result];
    const auto pass = [&](const auto first, const auto second) HWY_ATTR {
      with_operand(instruction.operands[2], [&](const auto c) HWY_ATTR {
        HWY_UNROLL(4)
        for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals()))
          hn::Store(hn::MulAdd(first(i), second(i), c(i)), Reals(), out + i);
      });
    };
    if (!instruction.factor) {
      return with_operand(instruction.operands[1], [&](const auto b) HWY_ATTR {
        pass([a](std::size_t i) HWY_ATTR { return load(a + i); }, b);
      });
    }
    const double* b = arrays_[instruction.operands[1].place];
    pass([a, b](std::size_t i) HWY_ATTR { return hn::Mul(load(a + i), load(b + i)); },
         [factor = coefficients_[*instruction.factor]](std::size_t)
             HWY_ATTR { return hn::Set(Reals(), factor); });
  }

  /// Applies a function of up to three operands. A scalar operand is broadcast to one vector, which
  /// an index mask of 0 reads again and again.
  template <typename Function>
  HWY_INLINE void map(const Program::Instruction& instruction, const Function& function) const {
    const Reals d;
    HWY_ALIGN std::array<double, 3 * HWY_MAX_BYTES / sizeof(double)>
        spread;  // NOLINT(*-member-init)
    std::array<const double*, 3> values{};
    std::array<std::size_t, 3> masks{};
    for (std::size_t n = 0; n < 3; ++n) {
      const auto [is_array, place] = instruction.operands[n];
      if (!is_array) hn::Store(hn::Set(d, coefficients_[place]), d, &spread[n * hn::Lanes(d)]);
      values[n] = is_array ? arrays_[place] : &spread[n * hn::Lanes(d)];
      masks[n] = is_array ? SIZE_MAX : 0;
    }
    double* out = arrays_[instruction.result];
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const auto operand = [&](std::size_t n) HWY_ATTR { return load(values[n] + (i & masks[n])); };
      hn::Store(function(operand(0), operand(1), operand(2)), d, out + i);
    }
  }

  HWY_NOINLINE void apply_function(const Program::Instruction& i) const {
    static constexpr Reals d;
    using O = Operation;
    switch (i.operation) {
      case O::divide:
        return map(i, [](Real a, Real b, Real) HWY_ATTR { return hn::Div(a, b); });
      case O::power:
        return map(i, [](Real a, Real b, Real) HWY_ATTR { return full_range_power(a, b); });
      case O::sqrt:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return hn::Sqrt(a); });
      case O::exp:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return full_range_exp(a); });
      case O::log:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return full_range_log(a); });
      case O::sin:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return hn::Sin(d, a); });
      case O::cos:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return hn::Cos(d, a); });
      case O::atan:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return hn::Atan(d, a); });
      case O::tanh:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return hn::Tanh(d, a); });
      case O::abs:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return hn::Abs(a); });
      case O::sign:
        return map(i, [](Real a, Real, Real) HWY_ATTR {
          return hn::IfThenZeroElse(hn::Eq(a, hn::Zero(d)), hn::CopySign(hn::Set(d, 1), a));
        });
      case O::floor:
        return map(i, [](Real a, Real, Real) HWY_ATTR { return hn::Floor(a); });
      case O::min:
        return map(i, [](Real a, Real b, Real) HWY_ATTR { return hn::Min(a, b); });
      case O::max:
        return map(i, [](Real a, Real b, Real) HWY_ATTR { return hn::Max(a, b); });
      case O::less:
        return map(i, [](Real a, Real b, Real)
                          HWY_ATTR { return hn::IfThenElseZero(hn::Lt(a, b), hn::Set(d, 1)); });
      case O::equal:
        return map(i, [](Real a, Real b, Real)
                          HWY_ATTR { return hn::IfThenElseZero(hn::Eq(a, b), hn::Set(d, 1)); });
      default:
        return map(i, [](Real a, Real b, Real c)
                          HWY_ATTR { return hn::IfThenElse(hn::Eq(a, hn::Zero(d)), c, b); });
    }
  }

  const Program& program_;
  std::vector<double*> arrays_;
  std::vector<double> coefficients_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
