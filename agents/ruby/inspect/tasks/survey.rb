# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends the files that the stretch loads, in order. Each is either watched as it loads, which takes two comparisons
    # of the whole state, or loaded ahead of its time, so that a library's lazy loading does not count as a change.
    class Survey < Stretch
      MOST_WATCHED_ON_DEMAND = 4

      # For the start of the stretch (nil) and for each watched feature, the features to load straight after it.
      def self.schedule(items)
        latest = nil
        items.each_with_object({ nil => [] }) do |item, schedule|
          treatment, feature = Json.parse(item)
          treatment == 'watch' ? schedule[latest = feature] = [] : schedule[latest] << feature
        end
      end

      def loading(load)
        yield.tap { |loaded| @loads << load if loaded }
      end

      private

      def start
        @loads = []
      end

      def finish
        on_demand = @loads.select { |load| !load.site && load.own }
        on_demand = [] if on_demand.size > MOST_WATCHED_ON_DEMAND
        items = @loads.map { |load| [load.site || on_demand.include?(load) ? 'watch' : 'ahead', load.feature] }
        session.emit('survey', items: items.map { |item| Json.generate(item) })
      end
    end
  end
end
