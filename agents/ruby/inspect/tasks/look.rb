# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends every change of the stretch, the nearest first.
    class Look < Comparison
      private

      def new_baseline
        whole_walk
      end

      def witness_of(_load)
        @baseline
      end

      def finish
        found = nearest(changes)
        teardown = Leaks.attempt('reading a teardown') { SkippedTeardown.new(project, @instance) }
        entries = found.to_h { |one| [one, Leaks.attempt('describing a change') { one.to_h(teardown) }] }.compact
        entries.values.each_slice(rules[:changesPerEvent]) { |slice| session.emit('state', entries: slice) }
        undo(permitted(entries.select { |change, _| request[:undo] && change.distance <= rules[:farthestUndone] }))
      end

      def permitted(entries)
        return entries.keys if entries.empty? || !session.servers
        return [] unless (answer = session.servers.pause('undoing', changes: entries.values))

        entries.keys.reject.with_index { |_, position| answer[:spared]&.include?(position) }
      end

      def nearest(all)
        project.hit(rules[:mostChanges], 'changes') if all.size > rules[:mostChanges]
        all.group_by(&:distance).sort_by(&:first).flat_map(&:last).first(rules[:mostChanges])
      end
    end
  end
end
