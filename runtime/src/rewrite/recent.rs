//! The rules that fired last, which the error for a limit names.

const RECENT_RULES: usize = 8;

/// A ring buffer of rules.
#[derive(Default)]
pub struct RecentRules {
    rules: [u32; RECENT_RULES],
    /// How many rules have been written.
    fired: usize,
}

impl RecentRules {
    /// Writes a rule over the oldest one.
    #[inline]
    pub fn push(&mut self, rule: u32) {
        self.rules[self.fired % RECENT_RULES] = rule;
        self.fired += 1;
    }

    pub fn latest(&self) -> Option<u32> {
        self.fired.checked_sub(1).map(|step| self.rules[step % RECENT_RULES])
    }

    pub fn oldest_first(&self) -> impl Iterator<Item = u32> {
        let oldest = self.fired.saturating_sub(RECENT_RULES);
        (oldest..self.fired).map(|step| self.rules[step % RECENT_RULES])
    }
}
