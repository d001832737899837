# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends every change of the stretch, the nearest first.
    class Look < Comparison
      MOST_CHANGES = 20_000
      ENTRIES_FOR_EACH_EVENT = 500

      private

      def new_baseline
        Walk.new(project, facets)
      end

      def witness_of(_load)
        @baseline
      end

      def finish
        found = nearest(changes)
        entries = found.to_h { |change| [change, Leaks.attempt('describing a change') { change.to_h }] }.compact
        entries.values.each_slice(ENTRIES_FOR_EACH_EVENT) { |slice| session.emit('state', entries: slice) }
        undo(permitted(entries.select { |change, _| change.distance < 2 })) if request[:undo]
      end

      def permitted(entries)
        spared = (session.servers&.pause('undoing', changes: entries.values) if entries.any?)&.fetch(:spared, nil) || []
        entries.keys.reject.with_index { |_, position| spared.include?(position) }
      end

      def nearest(all)
        project.hit('20,000 changes') if all.size > MOST_CHANGES
        all.group_by(&:distance).sort_by(&:first).flat_map(&:last).first(MOST_CHANGES)
      end
    end
  end
end
