# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The slots that differ from their clean value, over any number of comparisons.
    class Ledger
      def initialize
        @by_reading = {}.compare_by_identity
      end

      # `reload` is the Load that has made these differences, if a file that ran again did.
      def add(differences, reload = nil)
        differences.each do |difference|
          slots = @by_reading[difference.reading] ||= {}.compare_by_identity
          identity = Reading.identity(difference.key)
          earlier = slots.delete(identity)
          difference.before = earlier.before if earlier
          difference.reload = reload || earlier&.reload
          slots[identity] = difference unless difference.facet.same?(difference.before, difference.after)
        end
      end

      def changes
        reloaded, others = @by_reading.values.flat_map(&:values).partition(&:reload)
        note_emptied
        look_past_first_uses(others)
        others.group_by(&:id).map { |id, differences| Change.new(id, differences) } +
          reloaded.group_by { |one| one.reload.feature }.values.map { |differences| Reload.new(differences) }
      end

      private

      def note_emptied
        @by_reading.each do |reading, slots|
          emptied = slots.size > 1 && reading.facet.empty?(reading.keys)
          slots.each_value { |difference| difference.emptied = emptied && difference.removed? }
        end
      end

      # Any test may be the first to use an object. What it then does to it is the likelier leak.
      def look_past_first_uses(differences)
        changed = {}.compare_by_identity
        differences.each do |one|
          made = one.place.way.select(&:made?)
          made.each { |place| changed[place.object] = true } if made.any? && one.distance.zero?
        end
        differences.each { |one| one.demote if changed.key?(one.after) } unless changed.empty?
      end
    end
  end
end
