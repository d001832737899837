# frozen_string_literal: true

module Mtbisect
  # Prepended to SimpleCov, which would slow a probe, write its report into the project and enforce its thresholds.
  module NoCoverage
    def start(*); end

    def run_exit_tasks!; end
  end
end
