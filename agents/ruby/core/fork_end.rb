# frozen_string_literal: true

module Mtbisect
  # How a fork ends: by itself, or by force where it hangs.
  module ForkEnd
    SECONDS_OF_DEADLOCK = 3
    SECONDS_FOR_TEARDOWN = 2

    class << self
      # The at_exit handlers run last to first. This one ends the fork before those that were added during the boot,
      # because the next job still needs what they would clean up.
      def disown_boot
        streams = [$stdout, $stderr]
        at_exit do
          error = $! # rubocop:disable Style/SpecialGlobalVars
          warn error.full_message unless error.nil? || error.is_a?(SystemExit)
          streams.reject(&:closed?).each(&:flush)
          exit!(error.is_a?(SystemExit) ? error.status : error.nil?)
        end
      end

      # The fork's status, and whether it had to be ended.
      def wait_for(child, job)
        waiter = Process.detach(child)
        seen = []
        until waiter.join(1)
          seen = [NativeThreads.deadlock_of(child), *seen.first(SECONDS_OF_DEADLOCK)]
          return [force(waiter, job), true] if seen.first && seen.count(seen.first) > SECONDS_OF_DEADLOCK
        end
        [waiter.value, false]
      end

      private

      def force(waiter, job)
        # No teardown may run on state that an inspection has undone.
        Process.kill(:INT, waiter.pid) unless job.dig(:inspect, :stretch)
        Process.kill(:KILL, waiter.pid) unless waiter.join(SECONDS_FOR_TEARDOWN)
        waiter.value
      end
    end
  end
end
