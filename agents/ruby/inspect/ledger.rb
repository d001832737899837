# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The slots that differ from their clean value, over any number of comparisons.
    class Ledger
      def initialize
        @by_watch = {}.compare_by_identity
      end

      def add(differences)
        differences.each do |difference|
          slots = @by_watch[difference.watch] ||= {}.compare_by_identity
          identity = Watch.identity(difference.key)
          difference.before = slots.delete(identity).before if slots.key?(identity)
          slots[identity] = difference unless difference.table.same?(difference.before, difference.after)
        end
      end

      def changes
        @by_watch.values.flat_map(&:values).group_by(&:id).map { |id, differences| Change.new(id, differences) }
      end
    end
  end
end
