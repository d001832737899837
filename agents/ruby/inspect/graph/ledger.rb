# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The slots that differ from their clean value, over any number of comparisons.
    class Ledger
      def initialize
        @by_reading = {}.compare_by_identity
      end

      def add(differences)
        differences.each do |difference|
          slots = @by_reading[difference.reading] ||= {}.compare_by_identity
          identity = Reading.identity(difference.key)
          difference.before = slots.delete(identity).before if slots.key?(identity)
          slots[identity] = difference unless difference.facet.same?(difference.before, difference.after)
        end
      end

      def changes
        @by_reading.values.flat_map(&:values).group_by(&:id).map { |id, differences| Change.new(id, differences) }
      end
    end
  end
end
