//! Bounds on the work that a key file may demand, so that a damaged one cannot hang the program.

use super::SshError;

pub(super) struct WorkLimits {
    pub(super) bcrypt_rounds: u64,
    pub(super) pbkdf2_iterations: u64,
    /// 128 × N × r × p: the memory that scrypt fills over all its passes.
    pub(super) scrypt_bytes: u64,
}

impl WorkLimits {
    /// Far above the tools' defaults: 16 to 24 rounds, 2,048 iterations and 16 MiB.
    pub(super) const STANDARD: Self =
        Self { bcrypt_rounds: 2048, pbkdf2_iterations: 5_000_000, scrypt_bytes: 256 << 20 };

    pub(super) fn check_bcrypt(&self, rounds: u32) -> Result<(), SshError> {
        check("bcrypt rounds", rounds.into(), self.bcrypt_rounds)
    }

    pub(super) fn check_pbkdf2(&self, iterations: u32) -> Result<(), SshError> {
        check("PBKDF2 iterations", iterations.into(), self.pbkdf2_iterations)
    }

    pub(super) fn check_scrypt(&self, cost: u64, block_size: u16, passes: u16) -> Result<(), SshError> {
        let bytes = cost.saturating_mul(128 * u64::from(block_size) * u64::from(passes));
        check("bytes of scrypt memory", bytes, self.scrypt_bytes)
    }
}

fn check(unit: &'static str, asked: u64, limit: u64) -> Result<(), SshError> {
    match asked {
        // Besides being meaningless, a scrypt cost of zero makes `pkcs5` panic.
        0 => Err(SshError::Damaged("its encryption settings are not valid")),
        _ if asked > limit => Err(SshError::TooMuchWork { unit, asked, limit }),
        _ => Ok(()),
    }
}
