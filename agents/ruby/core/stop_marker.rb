# frozen_string_literal: true

module Mtbisect
  # Says that the test of a job's `stopAfter` has failed. It is a file, in order that other workers stop too.
  module StopMarker
    class << self
      def note_failure(job, test)
        Real.write(path(job), '') if job[:stopAfter] && stops_run?(job[:stopAfter], test)
      end

      def set?(job)
        job.key?(:stopAfter) && Real.exist?(path(job))
      end

      private

      # People write `CartTest#test_adds_tax`, and "adds tax" for what Rails turns into underscores.
      def stops_run?(stop_after, test)
        return true if stop_after == "#{test[:file]}:#{test[:line]}"

        name, wanted = [test[:name].join(' '), stop_after].map { |text| text.tr('#_', '  ') }
        name.include?(wanted)
      end

      def path(job)
        "#{job[:events]}.stop"
      end
    end
  end
end
