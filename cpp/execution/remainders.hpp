// The Chinese remainder theorem, for convolutions that were done modulo several primes.
#pragma once

#include <cstdint>
#include <span>

namespace jacket {

/// Integers from their residues modulo primes below 2^31: all those for each prime in turn. They
/// lie within a quarter of the primes' product, and are given modulo `modulus`, or 2^64 if that is
/// 0.
void join_residues(const std::uint32_t* residues, std::span<const std::uint32_t> primes,
                   std::uint64_t modulus, std::span<std::uint64_t> integers);

}  // namespace jacket
