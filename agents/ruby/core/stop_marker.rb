# frozen_string_literal: true

module Mtbisect
  # The files that stop a run in all of its workers. See src/protocol/stopping.cts.
  module StopMarker
    class << self
      def note_failure(job, test)
        Real.write(path(job), '') if job[:stopAfter] && stops_run?(job[:stopAfter], test)
      end

      def set?(job)
        !job[:recording] && Real.exist?(path(job))
      end

      # Whether the job wants no test of this file.
      def passes_over?(job, file)
        job[:ownFiles] && !job[:ownFiles].include?(file)
      end

      def interrupted?(job)
        Real.exist?("#{job[:events]}.interrupt")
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
