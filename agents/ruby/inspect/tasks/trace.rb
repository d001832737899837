# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends the line at which each slot that the job names last left its clean value.
    class Trace < Comparison
      private

      def new_baseline
        paths
      end

      def start
        super
        @writers = {}
        @loaders = {}
        @lines = Lines.new(project) { |site| blame(site) unless @paused }
      end

      def loading(load)
        @loaders[Requirement.id(load)] ||= load.site || @lines.current
        @lines.checkpoint
        @paused = true
        super
      ensure
        @paused = false
      end

      def blame(site)
        compare
        @writers = @ledger.changes.to_h { |change| [change.id, @writers.fetch(change.id, site)] }
      end

      def finish
        @lines.stop
        @writers.merge(@loaders.slice(*request[:ids])).compact.each do |id, (file, line)|
          session.emit('wrote', id: id, file: file, line: line)
        end
      end
    end
  end
end
